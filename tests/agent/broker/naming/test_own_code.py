"""Users' parts: from files, with parameters, and as classes and objects from Python."""

import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter

import pytest

from agent.arena.experiment import compare, play
from agent.arena.runners.worker import Shipment, play_shipped
from agent.broker.naming.making import check_recipe, make_part
from agent.broker.naming.objects import NAMED, Broker, name_of
from agent.broker.naming.recipes import parse_recipe
from strategies.wholesale.learned.policy import PolicyBidder

SOURCE = """
from dataclasses import dataclass
from strategies import Order

SCALE = 2

@dataclass
class Mine:
    share: float = 0.5
    name: str = "x"

    def __post_init__(self):
        assert self.share < 1, "too much"

    def orders(self, view, prices, load):
        return [Order(1, SCALE * self.share, None) for name in {"a", "b"}][:1]
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def cell(source=SOURCE):
    """Runs as a notebook's cell does."""
    names = {"__name__": "__main__"}
    exec(compile(source, "<cell>", "exec"), names)
    return names


def ordered_mwh(broker, own_code=None):
    part = parse_recipe(broker).parts["wholesale"]
    return make_part("wholesale", part, 0, "cpu", own_code or {}).orders(None, None, None)[0].mwh


@pytest.mark.parametrize("name", ["strategies", "agent", "numpy"])
def test_a_file_named_like_a_package_works_by_path_and_is_otherwise_named(name, home):
    (home / f"{name}.py").write_text(SOURCE)
    assert ordered_mwh(f"wholesale=./{name}.py:Mine(share=0.25)") == 0.5
    with pytest.raises(ValueError, match=rf"your {name}.py clashes .* as in \./{name}.py:Mine"):
        check_recipe(parse_recipe(f"wholesale={name}:Mine"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-8"])
def test_a_file_saved_on_windows_is_read(encoding, home):
    (home / "mine.py").write_text(f"# é\n{SOURCE}", encoding, newline="\r\n")
    assert ordered_mwh("wholesale=mine.py:Mine") == 1


def test_a_constructor_that_fails_does_so_before_any_game(home, fake_games):
    (home / "mine.py").write_text(SOURCE)
    with pytest.raises(ValueError, match=r"AssertionError: too much \(.*mine.py line 13\)$"):
        play("wholesale=mine.py:Mine(share=3)", out="out")
    assert (fake_games.played, (home / "out").exists()) == ([], False)


def test_parameters_are_recorded_and_others_do_not_join_the_folder(home, fake_games, capsys):
    (home / "mine.py").write_text(SOURCE)

    def run(share):
        broker = f"m@baseline:wholesale=mine.py:Mine(share={share}),retail=fixed(margin=1)"
        return compare(broker, "baseline", seeds=[1], timeslots=2, out="out")

    run(0.25)
    recorded = json.loads((home / "out/manifest.json").read_text())["parameters"]
    assert recorded["m"]["wholesale"] == {"share": 0.25, "name": "x"}
    assert (recorded["m"]["retail"]["margin"], recorded["m"]["retail"]["daily_fee"]) == (1, 0.95)
    assert capsys.readouterr().err == ""
    run(0.25)
    assert capsys.readouterr().err.startswith("Played nothing: out already holds its 2 games.")
    with pytest.raises(ValueError, match="the line-up was"):
        run(0.3)
    (home / "mine.py").write_text(SOURCE.replace("SCALE = 2", "SCALE = 3"))
    with pytest.raises(ValueError, match=r"the contents of file mine\.py have changed"):
        run(0.25)


def test_an_objects_name_changes_with_its_state_its_code_and_its_globals_only():
    def named(source, **state):
        return name_of(Broker(wholesale=cell(source)["Mine"](**state)))

    same = {named(SOURCE), named("\n\n# moved down\n" + SOURCE)}
    changed = [named(SOURCE, share=0.1), named(SOURCE.replace("SCALE = 2", "SCALE = 3"))]
    changed += [
        named(SOURCE.replace("SCALE * ", "SCALE + ")),
        name_of(Broker(wholesale=cell()["Mine"])),
    ]
    assert (len(same), len({*same, *changed})) == (1, 5)


def test_an_objects_name_is_the_same_in_another_process():
    imports = "from agent.broker.naming.objects import *"
    script = f"{SOURCE}\n{imports}\nprint(name_of(Broker(wholesale=Mine())))"
    names = {subprocess.check_output([sys.executable, "-c", script], text=True) for _ in range(2)}
    assert len(names) == 1


def test_each_game_gets_a_copy_of_the_object_as_it_was(fake_games, tmp_path):
    mine = cell()["Mine"](0.25)
    results = play(Broker("baseline", wholesale=mine, label="m"), timeslots=2, out=tmp_path)
    mine.share = 0.75
    (broker,) = fake_games.played[0].brokers
    assert ordered_mwh(broker.partition("@")[2]) == 0.5
    assert results.manifest.parameters == {"m": {"wholesale": {"share": 0.25, "name": "x"}}}


@pytest.mark.parametrize("kind", ["file", "object"])
def test_a_worker_needs_neither_the_file_nor_the_notebook(kind, home, fake_games):
    (home / "mine.py").write_text(SOURCE)
    broker = "wholesale=mine.py:Mine" if kind == "file" else Broker(wholesale=cell()["Mine"]())
    play(broker, timeslots=2, out="out")
    shipment = Shipment.for_games(fake_games.played, "topic")
    (home / "mine.py").unlink()
    NAMED.clear()
    parcel = play_shipped(fake_games.played[0], shipment, home, print)
    assert ordered_mwh(parcel.result.spec.brokers[0], parcel.result.spec.own_code) == 1


def test_what_cannot_be_a_broker_or_be_sent_is_named():
    mine = cell()["Mine"]()
    with pytest.raises(ValueError, match="is not a broker: give a name, or put a part in one"):
        name_of(mine)
    mine.lock = threading.Lock()
    with pytest.raises(ValueError, match="cannot send Mine to a game's process"):
        name_of(Broker(wholesale=mine))


def test_a_misspelt_class_is_told_the_files_own_classes(home):
    (home / "mine.py").write_text(SOURCE)
    with pytest.raises(ValueError, match=r"it has no Mien\. Its classes are: Mine$"):
        check_recipe(parse_recipe("baseline:wholesale=./mine.py:Mien"))


def test_games_that_load_one_file_at_once_all_find_its_class(home):
    (home / "mine.py").write_text(f"import time\ntime.sleep(0.2)\n{SOURCE}")
    with ThreadPoolExecutor(2) as games:
        assert list(games.map(ordered_mwh, ["wholesale=mine.py:Mine"] * 2)) == [1, 1]


def test_a_policy_bidder_has_the_name_that_0_4_0_gave_it():
    """Its module has moved since. A policy with no code of its own is the same in any Python."""
    policy = itemgetter((slice(None), slice(4)))
    assert (
        name_of(Broker(wholesale=PolicyBidder(policy)))
        == "enhanced:wholesale=<PolicyBidder 14207ed5>"
    )
