"""`report A B --out DIR`, for runs of one experiment."""

from pathlib import Path

import pytest

from agent.arena.experiment import compare, report

PAPER = "baseline:wholesale=paper"


@pytest.fixture
def run(tmp_path, fake_games, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(out, seeds, brokers=(PAPER, "baseline"), **options):
        return compare(*brokers, out=out, seeds=seeds, **{"timeslots": 2, "jobs": 1} | options)

    return run


def files(*folders):
    found = (path for folder in folders for path in Path(folder).rglob("*"))
    return {path: path.read_bytes() for path in found if path.is_file()}


def test_runs_on_other_seeds_pool_to_the_table_of_one_run(run):
    run("one", [1, 2]), run("two", [2, 3]), run("whole", [1, 2, 3])
    before = files("one", "two")
    pooled = report("one", "two", out="pooled")
    assert Path("pooled/profits.csv").read_text() == Path("whole/profits.csv").read_text()
    assert len(pooled.records("slots")) == 6 * 2 * 2
    assert files("one", "two") == before


def test_brokers_are_matched_by_what_they_are(run):
    run("one", [1], (f"mine@{PAPER}", "baseline"))
    run("two", [2], ("plain@baseline", f"other@{PAPER}"))
    pooled = report("one", "two", out="pooled")
    assert pooled.labels == ("mine", "baseline")
    assert pooled.difference().by_seed.to_dict() == {1: 1100, 2: 1200}


def test_a_pool_takes_further_folders(run):
    run("one", [1]), run("two", [2]), run("three", [3])
    report("one", "two", out="pooled")
    assert report("two", "three", out="pooled").difference().seeds == 3


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ({"timeslots": 3}, "--timeslots is 2 in one and 3 in the other"),
        ({"place": "phoenix"}, "--place"),
        ({"brokers": (f"{PAPER}(first_share=0.5)", "baseline")}, "only the second has"),
    ],
)
def test_folders_that_do_not_belong_together_are_refused(other, cause, run):
    run("one", [1]), run("two", [2], **other)
    with pytest.raises(ValueError, match=f"do not belong together .*{cause}"):
        report("one", "two", out="pooled")
    assert not Path("pooled").exists()


def test_a_game_that_came_out_differently_is_refused(run, fake_games):
    run("one", [1])
    fake_games.edge = lambda broker, seed: 7
    run("two", [1])
    with pytest.raises(ValueError, match="seed1-ab came out differently"):
        report("one", "two", out="pooled")


def test_no_source_is_the_pool(run):
    run("one", [1]), run("two", [2])
    with pytest.raises(ValueError, match="give an --out outside it"):
        report("one", "two", out="one")
