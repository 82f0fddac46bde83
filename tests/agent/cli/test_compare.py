"""`compare`, `play` and `report`, on made-up games."""

import json
import signal
import socket
import time
from typing import get_args

import pytest

from agent.arena import conditions
from agent.arena.arguments import parse_numbers
from agent.arena.experiment import read_results
from agent.arena.runners.tracker import Progress, RunningGame
from agent.cli import app
from agent.cli.games.progress import Display
from bridge.server import official_timeslots
from bridge.server_news import ServerError
from bridge.weather.measured import FORECAST_KINDS
from bridge.weather.worlds import PLACES

PAPER = "baseline:wholesale=paper"
TRACEBACK = 'Traceback (most recent call last):\n  File "mine.py", line 3\nKeyError: 7\n'


def test_compare_prints_the_verdict_and_accounts_and_report_repeats_them(wavetac, tmp_path):
    code, out, err = wavetac("compare", PAPER, "baseline", "--timeslots", "30")
    (folder,) = (path.relative_to(tmp_path) for path in (tmp_path / "results").iterdir())
    assert code == 0
    assert "typical +1,250, 87.5% interval +1,100 to +1,400; mean +1,250 (+5.6%), " in out
    assert "95% interval +1,045 to +1,455; won 4, lost 0." in out
    table = [" ".join(line.split()) for line in out.splitlines()]
    assert {"profit 23.8 k 22.5 k", "supply cost per MWh 33.75 35.00"} < set(table)
    assert "phoenix, spring 1 23.8 k 22.5 k +1,300" in table
    assert err.count("seed") == 8
    assert (folder / "profits.csv").read_text().splitlines()[0] == (
        "game,seed,seat,broker,timeslots,profit,tariff,wholesale,balancing,capacity,"
        "distribution,interest,energy_mwh,late_slots,fallback_slots,place,season,opens,forecasts"
    )
    (folder / "report.html").unlink()
    assert wavetac("report", str(folder)) == (0, out, "")
    assert (folder / "report.html").exists()


def test_defaults_and_flags_reach_the_games(wavetac, fake_games):
    wavetac("compare", "--jobs", "1")
    games = [(spec.seed, spec.brokers, spec.timeslots) for spec in fake_games.played]
    assert games[-2:] == [(4, ("enhanced", "baseline"), 673), (4, ("baseline", "enhanced"), 673)]
    flags = ["--state-log", "--jms-port", "6000", "--clock", "stock", "--device", "cpu"]
    wavetac("play", "baseline", *flags, "--rival", "java -a", "--rival", "java -b")
    spec = fake_games.played[8]
    assert (spec.seed, spec.timeslots, spec.state_log, spec.jms_port) == (1, 1345, True, 6000)
    assert (spec.clock, spec.device, spec.rivals) == ("stock", "cpu", ("java -a", "java -b"))


def test_the_world_reaches_the_games_the_manifest_and_the_results(
    wavetac, fake_games, monkeypatch, tmp_path
):
    monkeypatch.setattr("agent.arena.runners.run.check_changes", lambda changes: None)
    world = "--place chicago --forecasts rotterdam --timeslots official --set a.b.c=1,2=3"
    code, out, _ = wavetac(*f"compare --seeds 3-4 --jobs 1 {world} --out x".split())
    assert code == 0
    assert "Played in: chicago; spring, summer; rotterdam forecasts." in out
    lengths = [official_timeslots(seed) for seed in (3, 3, 4, 4)]
    assert [spec.timeslots for spec in fake_games.played] == lengths
    spec = fake_games.played[0]
    assert (spec.place, spec.forecasts, spec.secret_length) == ("chicago", "rotterdam", True)
    settings = json.loads((tmp_path / "x/manifest.json").read_text())["settings"]
    assert settings["server_settings"] == spec.server_settings == {"a.b.c": "1,2=3"}
    assert (settings["place"], settings["timeslots"]) == ("chicago", "official")
    last_row = (tmp_path / "x/profits.csv").read_text().splitlines()[-1]
    assert last_row.endswith(",chicago,summer,2009-06-30,rotterdam")


def test_the_options_offer_every_place_and_kind_of_forecast():
    def choices(option):
        return get_args(get_args(get_args(option)[0])[0])

    assert choices(conditions.Place) == PLACES
    assert choices(conditions.Forecasts) == FORECAST_KINDS


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("compare baseline", "two brokers"),
        ("compare baseline nonesuch", "unknown broker 'nonesuch'"),
        ("compare --seeds 4-1", "rising ranges"),
        ("compare --seeds 1-99999999999", "at most 100,000"),
        ("compare --seeds 99999999999", "a seed is from 0"),
        ("compare --timeslots 0", "--timeslots is from 1"),
        ("compare --timeslots long", "a whole number or official, not 'long'"),
        ("compare --place paris", "'paris' is not one of 'denver'"),
        ("compare --forecasts perfect", "'perfect' is not one of 'issued'"),
        ("compare --place denver --weather notes.txt", "give only one"),
        ("compare --set feePerPoint", "takes KEY=VALUE"),
        ("compare --set a.b.c=1 --set a.b.c=2", "two values"),
        ("compare --set common.competition.simulationTimeslotSeconds=1", "break lock-step"),
        ("compare --jobs 0", "--jobs is at least 1"),
        ("compare --jobs 2 --scheduler tcp://127.0.0.1:1", "give only one"),
        ("compare --scheduler nonsense://127.0.0.1:1", "no Dask scheduler"),
        ("compare --device tpu", "unknown device"),
        ("compare --out notes.txt", "is a file"),
        ("play", "Missing argument"),
        ("play baseline --seed -1", "a seed is from 0"),
        ("play baseline --clock fast", "lockstep"),
        ("play baseline --jms-port 70000", "--jms-port"),
        ("play baseline --weather nowhere.epw", "is not a file"),
        ("play baseline --weather notes.txt", "notes.txt"),
        ("play baseline --boot-data notes.txt", "notes.txt"),
        ("play baseline:wholesale=nowhere:Mine", "cannot load"),
        ("play baseline --rival nowhere.jar", "missing or is not a jar"),
        ("compare a.jar b.jar", "a.jar is missing or is not a jar"),
        ("play baseline --tape most", "--tape takes a whole number or all"),
        ("tournament full full --sizes 3", "--sizes are from 2"),
        ("tune full", "has nothing to tune"),
        ("replay .", "is not a recorded seat"),
        ("join x.jar --jms-url tcp://127.0.0.1:1", "join is for our brokers"),
        ("join full --jms-url tcp://127.0.0.1:1 --jobs 2", "for a tournament"),
        ("report .", "has no manifest.json"),
    ],
)
def test_a_mistake_gets_one_line_before_any_game(arguments, cause, wavetac, tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    code, out, err = wavetac(*arguments.split())
    assert code != 0
    assert (out, len(err.splitlines())) == ("", 1)
    assert cause in err
    assert not (tmp_path / "results").exists()


def test_a_scheduler_that_is_not_there(wavetac, monkeypatch):
    monkeypatch.setattr("agent.arena.runners.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        code, _, err = wavetac("compare", "--scheduler", url)
    assert (code, len(err.splitlines())) == (1, 1)
    assert f"no Dask scheduler answers at {url}" in err


@pytest.mark.parametrize(
    ("faults", "dropped_slots", "flag"),
    [
        ({"late_slots": 1}, 0, "had 1 late slot"),
        ({"fallback_slots": 3}, 0, "had 3 fallback slots"),
        ({"fault": TRACEBACK}, 0, "had a fault"),
        ({}, 2, "the server dropped 2 slots"),
    ],
)
def test_trouble_is_flagged_everywhere(faults, dropped_slots, flag, wavetac, fake_games, tmp_path):
    fake_games.faults, fake_games.dropped_slots = {PAPER: faults}, dropped_slots
    _, out, err = wavetac(*f"compare {PAPER} baseline --seeds 1 --timeslots 2 --out x".split())
    files = [(tmp_path / "x" / name).read_text() for name in ("flags.csv", "report.html")]
    assert [text.count(flag) >= 2 for text in (out, err, *files)] == [True] * 4
    assert "Not clean: 2 of 2 games" in out
    assert (out + err).count("KeyError: 7") == ("fault" in faults)


@pytest.mark.parametrize("command", ["play", "compare", "tournament"])
def test_a_broker_that_died_makes_no_winner(command, wavetac, fake_games, tmp_path):
    death = "the rival in seat2 stopped with exit code 0 after 0 timeslots (see x)\nNullPointer"
    fake_games.faults = {"dead": {"fault": death}}
    code, out, err = wavetac(command, "full", "dead@baseline", "--timeslots", "2", "--out", "x")
    assert out.startswith("No result: seat 2 (dead) dropped out.\nThe figures leave out ")
    assert (code, "NullPointer" in err, "did not count" in err.splitlines()[-1]) == (1, True, True)
    page = (tmp_path / "x/report.html").read_text()
    assert ("<h1>No result" in page, "NullPointer" in page, "<svg" in page) == (True, True, False)


@pytest.mark.parametrize("command", ["compare", "tournament"])
def test_a_void_game_takes_its_seed_out_of_every_figure(command, wavetac, fake_games):
    def during(spec, _):  # for the game that follows
        dies = spec.name == "seed2-ab"
        fake_games.faults = {"baseline": {"dropped_out": True}} if dies else {}

    def run(seeds):
        flags = f"--timeslots 2 --jobs 1 --seeds {seeds} --out {seeds}".split()
        return wavetac(command, PAPER, "baseline", *flags)[1].split("\n\n")

    fake_games.during = during
    (words, *tables, _, _), (clean_words, *clean_tables, _) = run("1-3"), run("1,3")
    assert tables == clean_tables
    left_out = "1 void game, and with it all of seed 2: in seed2-ba, seat 1 (baseline) dropped out."
    told = [line for line in words.splitlines() if line not in clean_words]
    assert told[0] == f"The figures leave out {left_out}"
    assert "Unfinished" not in words


def test_a_game_with_exceptions_is_flagged_and_still_counts(wavetac, fake_games):
    fake_games.faults = {PAPER: {"exceptions": 542, "first_exceptions": ("NullPointer",)}}
    code, out, err = wavetac(*f"compare {PAPER} baseline --seeds 1 --timeslots 2".split())
    assert (code, out.count("had 542 exceptions"), (out + err).count("NullPointer")) == (0, 2, 1)
    assert "+1,100" in out


def test_an_outside_broker_gets_a_short_name_and_one_warning(wavetac, tmp_path):
    (script := tmp_path / "go.sh").touch(0o755)
    _, out, err = wavetac("compare", f"run:{script}", "full", "--timeslots", "2", "--out", "x")
    assert (out + err).count("Games with go.sh may not repeat") == 1
    assert str(tmp_path) not in out + err + (tmp_path / "x/profits.csv").read_text()
    assert "may not repeat" not in wavetac("compare", "--timeslots", "2")[1]


def test_the_servers_errors_flag_each_game_and_are_shown_once(wavetac, fake_games, tmp_path):
    fake_games.server_errors = (ServerError("TariffEvaluator: Probability NAN", 180),)
    _, out, err = wavetac("compare", "--seeds", "1", "--timeslots", "2", "--out", "x")
    assert out.count("the server logged 180 errors") == 2
    page = (tmp_path / "x/report.html").read_text()
    assert [text.count("Probability NAN") for text in (out + err, page)] == [1, 1]


@pytest.mark.parametrize("terminal", [False, True])
def test_each_brokers_cash_is_shown_while_a_game_runs(terminal, capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("TTY_COMPATIBLE", str(int(terminal)))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("agent.cli.games.progress._LOG_EVERY_SECONDS", -1)
    game = RunningGame("seed1", 12, (("[bold]a\x1b[2J", 1234.5), ("b", -7.0)))
    display = Display()
    display.update(Progress(tmp_path, (), (), 1, 0.5, False, running=(game,)))
    display.close()
    assert "seed1, timeslot 12: [bold]a [2J 1,234, b -7" in capsys.readouterr().err


def test_a_tournament_prints_its_standings_and_report_repeats_them(wavetac):
    code, out, err = wavetac(*f"tournament p@{PAPER} baseline full --timeslots 2 --out x".split())
    assert (code, err.splitlines()[0]) == (0, "Playing 36 games into x")
    assert "p 1 +2.83 +2.83 to +2.83 +1.41 +1.41 23.4 k 100% 0% 0%" in " ".join(out.split())
    assert wavetac("report", "x") == (0, out, "")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_one_line_that_says_how_to_resume(stop, wavetac, fake_games):
    def during(_, progress):
        signal.raise_signal(stop)
        for _ in range(2000):
            progress(1)
            time.sleep(0.01)

    fake_games.during = during
    code, out, err = wavetac("play", "baseline", "--timeslots", "169", "--out", "my games")
    assert (code, out) == (130, "")
    assert err.splitlines()[1:] == [
        "wavetac: interrupted; to resume, run the same command with --out 'my games'"
    ]


@pytest.mark.parametrize("command", ["", *(c.callback.__name__ for c in app.registered_commands)])
def test_help_shows_no_value_after_a_plain_switch(command, wavetac):
    code, out, _ = wavetac(*command.split(), "--help")
    assert (code, "--help" in out, "<bool>" in out) == (0, True, False)


def test_seeds_are_lists_of_ranges():
    assert parse_numbers("1-3, 9,0", "--seeds") == [1, 2, 3, 9, 0]


def test_one_seating_plays_a_game_a_seed_and_takes_the_seat_out(wavetac, fake_games):
    flags = "--seeds", "1-8", "--timeslots", "2", "--out", "x"
    _, out, _ = wavetac("compare", PAPER, "baseline", "--seatings", "1", *flags)
    seatings = [spec.name[-2:] for spec in sorted(fake_games.played, key=lambda spec: spec.seed)]
    assert seatings == ["ab", "ba", "ab", "ba", "ba", "ab", "ba", "ab"]
    assert f"{PAPER} earned more than baseline, typically by 1,450 per game, over 8 seeds" in out
    assert "--seatings was 1, now 2" in wavetac("compare", PAPER, "baseline", *flags)[2]


def test_a_sample_of_a_tournament_is_scored_by_mean_profits(wavetac, fake_games):
    fake_games.edge = lambda broker, seed: 20_000 * int(broker.label[1])
    brokers = [f"b{number}@baseline" for number in range(7)]
    flags = "--sizes", "3,5,7", "--seeds", "1-2", "--timeslots", "2", "--out", "x"
    assert "give at least 8" in wavetac("tournament", *brokers, *flags, "--games", "6")[2]
    assert wavetac("tournament", *brokers, *flags, "--games", "11")[0] == 0
    assert len(fake_games.played) == 22
    assert list(read_results("x").standings.index) == [f"b{n}" for n in range(6, -1, -1)]
