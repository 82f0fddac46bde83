"""Tournaments of made-up games, and the scoring of a real one."""

import csv
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from agent.arena.analysis.standings import standings
from agent.arena.analysis.verdict import verdict
from agent.arena.experiment import GameError, compare, read_results, tournament
from bridge.errors import BridgeError

BROKERS = ("low@baseline", "mid@baseline", "top@baseline", "none@run:sh")
EDGES = {"low": 0, "mid": 1000, "top": 5000}


@pytest.fixture
def run(tmp_path, fake_games):
    fake_games.edge = lambda broker, seed: EDGES.get(broker.label, 0) + 10 * seed * len(broker.text)

    def run(*brokers, out="out", **options):
        options = {"seeds": (1, 2), "timeslots": 2, "jobs": 1} | options
        return tournament(*brokers or BROKERS, out=tmp_path / out, **options)

    return run


def rows_of(profits):
    """From lists by label, with one two-broker game a seed."""
    rows = [(seed, 2, label, x) for label, xs in profits.items() for seed, x in enumerate(xs)]
    return pd.DataFrame(rows, columns=["seed", "size", "label", "profit"])


def test_the_official_scores_of_2021_are_reproduced(public_data):
    games = pd.read_csv(public_data / "finals/finals-2021-games.csv")
    official = pd.read_csv(public_data / "finals/finals-2021-round.csv", index_col="Brokers")
    profits = games.melt(["gameId", "gameSize"], list(official.index), "label", "profit").dropna()
    table = standings(
        profits.rename(columns={"gameId": "seed", "gameSize": "size"}), official.index
    )
    assert list(table.index) == list(official.index)
    assert list(table["score"]) == pytest.approx(list(official["Total N (230)"]), abs=0.0015)
    assert list(table["score_5"]) == pytest.approx(list(official["5-Player N (90)"]), abs=0.0006)


def test_each_combination_is_played_with_each_broker_in_each_seat(run, fake_games, capsys):
    run(sizes=[2, 4], seeds=[7])
    assert capsys.readouterr().err.startswith("Playing 16 games into ")
    seatings = [spec.brokers for spec in fake_games.played]
    assert len(set(seatings)) == len(seatings) == 6 * 2 + 4
    seats = Counter((len(s), seat, broker) for s in seatings for seat, broker in enumerate(s))
    assert {(size, count) for (size, *_), count in seats.items()} == {(2, 3), (4, 1)}


def test_standings_are_sums_of_z_scores_by_size(run, tmp_path):
    results = run(*BROKERS[:3])
    edges = np.array([5000, 1000, 0])
    with (tmp_path / "out/standings.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:2] == ["broker", "score"]
    assert [(row["broker"], row["rank"], row["games"]) for row in rows] == [
        *(("top", "1", "14"), ("mid", "2", "14"), ("low", "3", "14"))
    ]
    assert [float(row["score"]) for row in rows] == pytest.approx(2 * (edges - 2000) / edges.std())
    assert verdict(results).headline == "top came first, with a score of +2.78, over 2 seeds."
    page = (tmp_path / "out/report.html").read_text()
    assert "+4,000 (2-0)" in page
    assert "-4,000 (0-2)" in page


def test_chances_of_each_rank_come_from_resampling_seeds():
    # b leads only in a resampling that draws the last of three seeds: 1 - (2/3)^3 of them.
    table = standings(
        rows_of({"a": [1, 1, 0], "b": [0, 0, 100], "c": [-5, -5, -5]}), ["a", "b", "c"]
    )
    assert list(table["chance_1"]) == pytest.approx([19 / 27, 8 / 27, 0], abs=0.03)
    assert table["chance_3"]["c"] == 1
    assert (table["low"] < table["high"]).all()


def test_ties_share_their_ranks_and_one_seed_gives_no_chances():
    table = standings(rows_of({"a": [1, 2], "b": [1, 2]}), ["a", "b"])
    assert (
        table[["score", "rank", "chance_1", "chance_2"]].to_numpy().tolist()
        == [[0, 1, 0.5, 0.5]] * 2
    )
    assert standings(rows_of({"a": [1], "b": [2]}), ["a", "b"])["chance_1"].isna().all()


def test_difference_takes_any_pair_over_the_games_in_which_they_met(run, tmp_path):
    results = run()
    assert list(results.difference("profit", "top", "mid").by_seed) == pytest.approx([4000, 4000])
    assert results.difference(a="low", b="top").mean == pytest.approx(-5000)
    with pytest.raises(
        ValueError, match=r"two of \['low', 'mid', 'top', 'none'\], not 'low' and 'x'"
    ):
        results.difference(b="x")
    paired = compare(*BROKERS[:2], rivals=[BROKERS[2]], seeds=[1], timeslots=2, out=tmp_path / "c")
    assert paired.difference(a="top", b="low").mean == 5000 - 5000 / 2  # it never sits first


def test_a_stopped_tournament_ranks_by_whole_seeds_and_resumes_to_the_same(
    run, fake_games, tmp_path
):
    def fail(spec, _):
        if spec.name == "seed2-cab":
            raise BridgeError("the server stopped")

    whole, first_seed = run(out="whole").folder, run(out="first", seeds=[1])
    fake_games.during = fail
    with pytest.raises(GameError):
        run()
    stopped = read_results(tmp_path / "out")
    assert stopped.standings.equals(first_seed.standings)
    assert [game.name for game in stopped.unfinished] == ["seed2-cab"]
    assert "Unfinished: 1 of 2 seeds" in " ".join(verdict(stopped).details)
    fake_games.during = lambda *_: None
    assert run(jobs=3).unfinished == ()
    assert (tmp_path / "out/standings.csv").read_bytes() == (whole / "standings.csv").read_bytes()


def test_brokers_with_one_name_are_ranked_apart_and_rivals_not_at_all(run):
    results = run("baseline", "top@baseline", "baseline", rivals=["sh"], sizes="2")
    assert list(results.standings.index) == ["top", "baseline", "baseline #2"]
    assert list(results.profits.query("game == 'seed1-cb'")["label"]) == [
        "baseline #2",
        "top",
        "sh",
    ]


def test_labels_stay_text(run, tmp_path):
    formula, markup = "=cmd|' /c calc'!A1", "<img src=x onerror=alert(1)>{{7*7}}"
    run(f"{formula}@baseline", f"{markup}@baseline")
    for name, column in (("standings.csv", "broker"), ("profits.csv", "broker")):
        assert set(pd.read_csv(tmp_path / "out" / name)[column]) == {f"'{formula}", markup}
    page = (tmp_path / "out/report.html").read_text()
    assert "<img" not in page
    assert "&lt;img src=x onerror=alert(1)&gt;{{7*7}}" in page


def test_a_users_own_standings_are_not_replaced(run, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/standings.csv").write_text("mine")
    with pytest.raises(ValueError, match=r"standings\.csv of its own"):
        run()
    assert (tmp_path / "out/standings.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("brokers", "options", "message"),
    [
        (["baseline"], {}, "takes 2 to 26 brokers, not 1"),
        (BROKERS, {"sizes": [2, 5]}, "from 2 to the number of brokers, 4, not 2,5"),
        (["baseline"] * 26, {"sizes": [13]}, "270,415,600 games, and the most is 200,000"),
    ],
)
def test_a_tournament_that_cannot_be_played_is_refused(brokers, options, message, run):
    with pytest.raises(ValueError, match=message):
        run(*brokers, **options)


def test_other_sizes_do_not_join_a_folder(run):
    run(sizes=[2])
    with pytest.raises(ValueError, match=r"--sizes was \[2\], now \[2, 3\]"):
        run()
