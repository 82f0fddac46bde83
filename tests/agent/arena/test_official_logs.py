"""A real game's state log, opened as a tournament's would be."""

import gzip
import re
import tarfile

import pandas as pd
import pytest

from agent.arena.experiment import play, report
from tests.agent.arena.odd_parts import MakesEveryRetailMove, broker

pytestmark = pytest.mark.server


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    brokers = "baseline:retail=menu", broker("retail", MakesEveryRetailMove)
    return play(*brokers, timeslots=26, state_log=True, out=tmp_path_factory.mktemp("played"))


@pytest.fixture(scope="module")
def log(played):
    return (played.folder / "games/seed1/log/powertac-sim-0.state").read_text()


@pytest.fixture(scope="module")
def opened(log, tmp_path_factory):
    """A folder with two games, of which one is in an archive, and with logs that cannot be read."""
    folder, aside = tmp_path_factory.mktemp("finals #1"), tmp_path_factory.mktemp("aside")
    bait = f"1:java.io.FileOutputStream::99::new::{aside / 'constructed'}\n"
    (aside / "sim").write_text(log.replace("schema.end\n", f"schema.end\n{bait}"))
    (aside / "boot").write_text(log[: len(log) // 2])
    with tarfile.open(folder / "a.tar.gz", "w:gz", compresslevel=1) as archive:
        archive.add(aside / "boot", "boot-log/powertac-boot-1.state")
        archive.add(aside / "boot", "../escaped.xml")
        archive.add(aside / "sim", "log/powertac-sim-1.state")
    other = log.replace("::seat2", '::=<b>"Team"').replace(
        "Competition::0::new::0", "Competition::0::new::1"
    )
    (folder / "b.state.gz").write_bytes(gzip.compress(other.encode(), 1))
    (folder / "cut.state").write_text(log[: len(log) // 2])
    (folder / "init.state").touch()
    (folder / "new.state").write_text(log.replace("withPomId::1.9.0", "withPomId::2.1.0"))
    lines = log.splitlines(keepends=True)
    (folder / "spoilt.state").write_text(
        "".join(it for it in lines if "BankTransaction::" not in it)
    )
    results = report(folder, out=aside / "out")
    assert sorted(path.name for path in aside.iterdir()) == ["boot", "out", "sim"]
    return results


@pytest.mark.parametrize(
    "kind", ["accounts", "sales", "fills", "balancing", "trades", "tariffs", "rates", "subscribers"]
)
def test_a_log_alone_gives_the_games_records(played, opened, kind):
    def table(results, game):
        rows = results.records(kind, game).drop(columns=["game", "seed", "label"], errors="ignore")
        return rows.sort_values(list(rows.columns), ignore_index=True)

    assert len(table(played, "seed1")) > 3
    pd.testing.assert_frame_equal(table(opened, "game1"), table(played, "seed1"))


def test_a_folder_of_logs_has_profits_standings_and_causes(played, opened):
    assert list(opened.profits["profit"]) == pytest.approx(2 * list(played.profits["profit"]))
    assert list(opened.profits["label"]) == ["seat1", "seat2", "seat1", '=<b>"Team"']
    assert set(opened.standings.index) == set(opened.labels)
    assert list(opened.causes("seat2", "seat1")["amount"]) == pytest.approx(
        list(played.causes(*reversed(played.labels))["amount"])
    )
    assert '<b>"Team' not in (opened.folder / "report.html").read_text()


def test_each_log_that_cannot_be_read_gets_one_line(opened):
    cut, new, spoilt = opened.manifest.notes
    assert "cut.state is cut short: it stops before the game's end, in timeslot 3" in cut
    assert "new.state is from Power TAC 2.1.0, and 1.4 to 1.9 are read" in new
    assert "the transactions of seat1 do not add up to its balance" in spoilt
    assert sorted(path.name for path in (opened.folder / "games").iterdir()) == ["game1", "game2"]


def test_a_game_is_not_added_twice(played, opened):
    again = report(played.folder / "games/seed1/log", out=opened.folder)
    assert again.games == opened.games


@pytest.mark.parametrize(
    ("size", "cause"), [(4_000_000_001, "over the limit of 4 GB"), (2_000_000, "not the state log")]
)
def test_a_file_that_is_no_log_is_refused_and_leaves_no_folder(size, cause, tmp_path):
    with (tmp_path / "zeros.state").open("wb") as file:
        file.truncate(size)
    with pytest.raises(ValueError, match=cause):
        report(tmp_path / "zeros.state", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_extract_with_no_money_is_refused(log, tmp_path):
    money = re.compile(r"^.*(Transaction|CashPosition|ControlEvent)::.*\n", re.M)
    (tmp_path / "weather.state").write_text(money.sub("", log))
    with pytest.raises(ValueError, match="only an extract of a log"):
        report(tmp_path / "weather.state", out=tmp_path / "out")


def test_logs_are_not_mixed_with_played_games(played, opened):
    log = played.folder / "games/seed1/log/powertac-sim-0.state"
    with pytest.raises(ValueError, match="holds the games of play"):
        report(log, out=played.folder)
    with pytest.raises(ValueError, match="give only logs, or only results"):
        report(log, played.folder)
    with pytest.raises(ValueError, match="was opened from logs"):
        report(opened.folder, played.folder)
