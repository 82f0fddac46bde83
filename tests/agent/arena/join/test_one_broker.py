"""`join` with one broker: a tournament, and the ways in which a login fails."""

import csv
import re
import shlex
import socket
from contextlib import ExitStack
from itertools import repeat
from types import SimpleNamespace

import pytest

from agent.arena.experiment import GameError, read_results
from agent.arena.game.outside_broker import OutsideBroker
from agent.arena.join.session import with_length_rule
from agent.arena.storage.outcome import Outcome
from bridge.errors import BridgeError
from bridge.toolchain import find_jdk
from tests.agent.arena.join.servers import (
    TOKEN,
    final_balance,
    free_url,
    join,
    post,
    scheduler,
    stock_server,
)
from tests.bridge.processes import eventually, processes_in
from tests.rival.jar import LIGHT_JAVA, build_rival

RETRY, DONE = "<retry>1</retry>", "<done></done>"
NOWHERE = "tcp://127.0.0.1:1"


@pytest.fixture(scope="module")
def tournament(tmp_path_factory):
    """Two games at once, one with a pause and one whose server is lost; a third; then no more.

    The third is on a later release, and our agent is killed in it.
    """
    folder = tmp_path_factory.mktemp("tournament")
    seen = SimpleNamespace(lines=[], commands=[], out=folder / "out", servers={})
    with ExitStack() as stack:
        java = [str(find_jdk().java), *LIGHT_JAVA.split(), "-Drival.sleepSeconds=7"]
        pauser = shlex.join([*java, "-jar", str(build_rival(folder))])

        def start(role, brokers, timeslots, queue="serverInput", **options):
            url = free_url()
            server = stock_server(
                folder / role, url, brokers, timeslots, "--input-queue", queue, **options
            )
            seen.servers[role] = stack.enter_context(server)
            if "pauser" in brokers:
                stack.enter_context(
                    OutsideBroker(pauser, "pauser", folder / "pauser", url, lockstep=True)
                )
            fields = f"<jmsUrl>{url}</jmsUrl><queueName>q</queueName>"
            return f"<login>{fields}<serverQueue>{queue}</serverQueue></login>"

        def answers():
            yield RETRY
            yield start("paused", "Our team/q,pauser", 5)
            yield start("lost", "Our team/q", 999)
            yield start("later", "Our team/q", 12, "secretQueue", version="1.10.0")
            yield from repeat(DONE)

        def say(line):
            seen.lines.append(line)
            if sum("logged in" in line for line in seen.lines) == 2:  # both are seated
                seen.servers["lost"].let_go()
            if line.startswith("game3: version mismatch"):
                seen.commands += [" ".join(p.cmdline()) for p in processes_in(seen.out)]
                (agent,) = processes_in(seen.out / "games/game3", "agent.broker.loop")
                agent.kill()

        url, seen.queries = stack.enter_context(scheduler(answers()))
        login = {"name": "Our team", "tournament_url": url, "tournament": "Finals 26"}
        with pytest.raises(GameError) as loss:
            join("baseline", **login, games="all", out=seen.out, say=say)
        seen.loss, seen.results = str(loss.value), read_results(seen.out)
        seen.games = [game for game in seen.results.games if not game.why_void]
        seen.balances = [
            final_balance(seen.servers[role], "Our team") for role in ("paused", "later")
        ]
    return seen


@pytest.mark.server
def test_games_log_the_servers_own_balance_until_there_are_no_more(tournament):
    with (tournament.out / "profits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["timeslots"] for row in rows] == ["5", "12"]
    assert [float(row["profit"]) for row in rows] == tournament.balances
    assert all(tournament.balances)
    assert tournament.lines[-1] == "The tournament has no more games for this broker"
    assert processes_in(tournament.out) == []


@pytest.mark.server
def test_two_games_are_played_at_once_and_a_lost_server_costs_only_its_own(tournament):
    events = [line for line in tournament.lines if re.search("logged in|lost|profit", line)]
    assert sorted(events[:2]) == [f"game{n}: logged in, in seat 1" for n in (1, 2)]
    assert re.match(r"finished 2 games and lost 1; game[12]: baseline was lost", tournament.loss)
    (lost,) = tournament.results.void
    assert lost.why_void[0].startswith("baseline was lost: the tournament's server is gone")
    assert len(list(tournament.out.glob("games/*"))) == 3


@pytest.mark.server
def test_a_tournaments_game_that_is_shorter_than_the_rules_allow_is_flagged(tournament):
    flag = "the server ended it after 5 timeslots, of at least 1,320"
    assert flag in tournament.games[0].flags
    assert flag in (tournament.out / "flags.csv").read_text()
    assert any(flag in line for line in tournament.lines)


@pytest.mark.parametrize(
    ("min_timeslots", "timeslots", "flags", "remarks"),
    [(100, 99, 1, 0), (100, 100, 0, 0), (None, 100, 0, 1), (None, 1320, 0, 0)],
)
def test_one_servers_rule_of_length_is_given_or_else_doubted(
    min_timeslots, timeslots, flags, remarks, fake_games
):
    played = Outcome("game1", None, timeslots, (fake_games.seat("baseline", 1.0),))
    game = with_length_rule(played, min_timeslots)
    assert (len(game.flags), len(game.seats[0].remarks)) == (flags, remarks)


@pytest.mark.server
def test_a_pause_is_waited_out(tournament):
    assert tournament.games[0].seconds > 7


@pytest.mark.server
def test_a_killed_agent_is_restarted_and_flagged(tournament):
    (seat,) = tournament.games[1].seats
    assert seat.fault.startswith("the agent of baseline was killed by signal 9")
    assert seat.fallback_slots < 12
    assert len(tournament.results.records("slots", "game3")) == 12


@pytest.mark.server
def test_a_later_release_is_named_and_alone_is_told_when_we_have_acted(tournament):
    (line,) = (line for line in tournament.lines if "mismatch" in line)
    assert "the server is Power TAC 1.10.0, and this broker is built on 1.9.0" in line
    # Both servers are really 1.9.0, which logs the message as one that it does not know.
    paused, later = (tournament.servers[role].log.read_text() for role in ("paused", "later"))
    assert "br-done" not in paused
    assert '<br-done timeslotIndex="365"><broker>Our team</broker></br-done>' in later


@pytest.mark.server
def test_the_token_reaches_the_scheduler_as_typed_and_no_command_line_or_file(tournament):
    asked = {"authToken": [TOKEN], "requestJoin": ["Finals 26"], "type": ["xml"]}
    assert [query == asked for query in tournament.queries] in ([True] * 5, [True] * 6)
    assert len(tournament.commands) >= 2
    files = (path for path in tournament.out.rglob("*") if path.is_file())
    texts = [*tournament.commands, *tournament.lines, *(str(path.read_bytes()) for path in files)]
    assert not any("s3cret" in text for text in texts)


@pytest.mark.server
def test_done_before_any_game_names_its_likely_causes(tmp_path):
    with scheduler(repeat(DONE)) as (url, _):
        causes = (
            r"before any game\..*WAVETAC_AUTH_TOKEN is wrong.*named exactly 'Fnals'.*registered"
        )
        with pytest.raises(BridgeError, match=causes):
            join("baseline", tournament_url=url, tournament="Fnals", games="all", out=tmp_path)
    assert list(tmp_path.glob("games/*")) == []


@pytest.mark.server
def test_a_refused_name_an_unreadable_release_and_a_server_that_is_gone_are_named(tmp_path):
    url, out, lines = free_url(), tmp_path / "out", []
    with stock_server(tmp_path / "server", url, "expected,absent", 5) as server:
        eventually(lambda: "waiting for logins" in server.log.read_text())
        with pytest.raises(BridgeError, match=f"^the server at {url} refused the name 'other'"):
            join("baseline", name="other", jms_url=url, wait=2, out=out)

        post(url, "newer", '<competition id="0" pomId="2.0.0"><novelty>1</novelty></competition>')
        with pytest.raises(BridgeError, match=r"^version mismatch: .* 2\.0\.0, .*: cannot read"):
            join("baseline", name="newer", jms_url=url, out=out)

        def say(line):
            lines.append(line)
            if "logged in" in line:
                server.let_go()

        with pytest.raises(BridgeError, match=f"^no answer from the server at {url} within 2 s"):
            join("baseline", name="expected", jms_url=url, wait=2, out=out, say=say)
    assert any(f"the server at {url} is gone, after 0 timeslots" in line for line in lines)
    assert list(out.glob("games/*/result.json")) == []
    assert processes_in(out) == []


@pytest.mark.server
def test_a_server_that_never_comes_up_is_named(tmp_path):
    with socket.socket() as reserved:  # bound but not listening, so it refuses connections
        reserved.bind(("127.0.0.1", 0))
        url = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(BridgeError, match=f"^no answer from the server at {url} within 1 s"):
            join("baseline", jms_url=url, wait=1, out=tmp_path)


@pytest.mark.server
def test_a_failing_scheduler_is_named_and_the_token_is_kept_out_of_the_log(tmp_path):
    log = tmp_path / "games" / "game1" / "seat1" / "broker.log"

    def say(line):
        if "no usable answer from the scheduler" in line:
            eventually(lambda: "authToken=" in log.read_text())
            assert "s3cret" not in log.read_text()  # at no moment, since a kill may come at any
            raise KeyboardInterrupt

    with scheduler(iter([""])) as (url, _), pytest.raises(KeyboardInterrupt):
        join("baseline", tournament_url=url, tournament="t", out=tmp_path, say=say)
    assert "s3cret" not in log.read_text()
    assert processes_in(tmp_path) == []


@pytest.mark.parametrize(
    ("brokers", "options", "cause"),
    [
        (1, {"name": "b=c", "jms_url": NOWHERE}, "--name takes letters"),
        (1, {"name": "us\n", "jms_url": NOWHERE}, "--name takes letters"),
        (1, {}, "either --jms-url or --tournament-url"),
        (1, {"jms_url": "127.0.0.1:1"}, "--jms-url takes tcp://HOST:PORT"),
        (1, {"jms_url": "tcp://127.0.0.1:99999"}, "--jms-url takes tcp://HOST:PORT"),
        (1, {"tournament_url": "127.0.0.1"}, "takes an http address"),
        (1, {"tournament_url": "http://127.0.0.1:1"}, "needs --tournament NAME"),
        (2, {"name": "us", "jms_url": NOWHERE}, "once for each of the 2 brokers"),
        (2, {"name": ["us", "us"], "jms_url": NOWHERE}, "cannot both be 'us'"),
        (2, {"tournament_url": "http://127.0.0.1:1", "tournament": "t"}, "for one broker"),
    ],
)
def test_a_login_that_cannot_work_is_refused_at_once(brokers, options, cause, tmp_path):
    with pytest.raises(ValueError, match=cause):
        join(*["baseline"] * brokers, **options, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
