"""`tune` on made-up games, in which a margin of 0.3 earns most."""

import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from agent.arena.experiment import GameError
from agent.workbench.tuning import tune
from agent.workbench.tuning.journal import read_journal
from agent.workbench.tuning.proposals import proposed
from agent.workbench.tuning.space import Space
from bridge.errors import BridgeError

pytest.importorskip("optuna")
FORMAT_1 = Path(__file__).parents[2] / "samples/tuning-format-1"
TUNED = "baseline:retail=fixed(margin=0.0..1.0,daily_fee=2)"


def margin_of(broker):
    return broker.recipe.parts["retail"].parameters.get("margin", 0.55)


@pytest.fixture
def run(fake_games, tmp_path):
    fake_games.edge = lambda broker, seed: seed - 10_000 * (margin_of(broker) - 0.3) ** 2

    def run(broker=TUNED, out="out", **options):
        options = {"seeds": [1, 2], "fresh_seeds": [3], "timeslots": 2, "trials": 8} | options
        return tune(broker, out=tmp_path / out, **options)

    return run


def test_the_best_trial_is_found_on_the_same_seeds_and_judged_on_fresh_ones(run, fake_games):
    found = run(trials=14, fresh_seeds=None, seeds=[1, 1001])
    margin = found.values["retail.margin"]
    assert margin == pytest.approx(0.3, abs=0.05)
    assert found.best == f"tuned@baseline:retail=fixed(margin={margin},daily_fee=2)"
    assert list(found.trials["score"]) == pytest.approx(
        625 - 10_000 * (found.trials["retail.margin"] - 0.3) ** 2
    )
    *searching, _ = (seeds := [spec.seed for spec in fake_games.played])[:-23]
    assert (set(searching), set(seeds[-24:])) == ({1, 1001}, set(range(1002, 1014)))
    assert found.verdict.labels == ("tuned", "baseline")
    assert found.verdict.difference().typical.clear


@pytest.mark.parametrize("batch", [1, 3])
def test_a_stopped_search_resumes_to_the_same_trials(batch, run, fake_games, tmp_path):
    def fail(*_):
        if len(fake_games.played) > 27:
            raise BridgeError("the server stopped")

    whole = run(out="whole", batch=batch, trials=9).folder
    fake_games.played, fake_games.during = [], fail
    with pytest.raises(GameError):
        run(batch=batch, trials=9)
    fake_games.played, fake_games.during = [], lambda *_: None
    run(batch=batch, trials=9)
    assert len(fake_games.played) <= 3 * 4 + 2
    assert (tmp_path / "out/trials.csv").read_text() == (whole / "trials.csv").read_text()


def test_a_setting_that_has_been_tried_is_not_played_again(run, fake_games):
    found = run("baseline:retail=fixed(margin=0.3|0.9)")
    assert (len(found.trials), found.values, len(fake_games.played)) == (
        2,
        {"retail.margin": 0.3},
        10,
    )


def test_a_batch_has_no_repeats_and_the_search_ends_when_all_have_been_tried(run, fake_games):
    found = run("baseline:retail=fixed(daily_fee=20..23)", batch=8, seeds=[1])
    assert sorted(found.trials["retail.daily_fee"]) == [20, 21, 22, 23]
    assert len(fake_games.played) == 4 * 2 + 2


PICKY = """
from strategies.retail.fixed_margin import FixedMargin
class Picky(FixedMargin):
    def __init__(self, margin):
        if 0.5 < margin < 1:
            raise ValueError("too dear")
"""


def test_the_search_leaves_a_region_that_is_refused(run, fake_games, tmp_path):
    (tmp_path / "picky.py").write_text(PICKY)
    fake_games.edge = lambda broker, seed: 1000 * margin_of(broker)
    found = run(f"baseline:retail={tmp_path}/picky.py:Picky(margin=0.0..1.0)", trials=30, seeds=[1])
    assert 0 < found.trials["failure"].notna().sum() <= 15
    assert found.values["retail.margin"] > 0.45


def test_a_trial_with_a_void_game_has_no_score(run, fake_games):
    fake_games.faults = {"full": {"dropped_out": True}}
    with pytest.raises(ValueError, match=r"no trial .* in seed1-ab, seat 2 \(full\) dropped out"):
        run(against="full", trials=1)


def fail_where(fake_games, is_failing):
    def during(spec, _):
        if is_failing(spec):
            raise BridgeError("the agent died")

    fake_games.during = during


@pytest.mark.parametrize("batch", [1, 3])
def test_a_setting_whose_games_always_fail_holds_up_no_other(batch, run, fake_games):
    fail_where(fake_games, lambda spec: max(map(margin_of, spec.entrants)) > 5 / 6)
    found = run(trials=6, seeds=[1], batch=batch)
    (failure,) = found.trials["failure"].dropna()
    assert (found.trials["score"].count(), failure[-14:]) == (5, "the agent died")
    assert not list(found.folder.glob(".preset*"))


def test_a_game_that_fails_once_costs_no_trial(run, fake_games):
    fail_where(fake_games, lambda _: len(fake_games.played) == 1)
    assert run(trials=1).trials["score"].count() == 1


def test_nor_does_a_fault_that_is_not_the_settings_however_often_it_comes(run, fake_games):
    fail_where(fake_games, lambda spec: spec.seed == 2)
    for _ in range(2):
        with pytest.raises(GameError, match="the agent died"):
            run(trials=1)
    fail_where(fake_games, lambda _: False)
    assert run(trials=1).trials["score"].count() == 1


@pytest.mark.parametrize("batch", [1, 12])
def test_the_first_trials_fill_every_range_and_differ_from_search_to_search(batch):
    space = Space("retail=n:D(rate=0.0..0.6,hour=0..23,kind='a'|'b'|'c')")

    def opening(seeds):
        trials = []
        while len(trials) < 6:
            trials += [replace(new, score=0.0) for new in proposed(space, seeds, trials, batch)]
        return [trial.values for trial in trials]

    for start in range(0, batch, 6):
        six = opening((1, 2))[start : start + 6]
        assert sorted(int(10 * values["retail.rate"]) for values in six) == list(range(6))
        assert sorted(values["retail.hour"] // 4 for values in six) == list(range(6))
        assert sorted(values["retail.kind"] for values in six) == list("aabbcc")
    assert opening((1, 2)) == opening((1, 2)) != opening((1, 3))


def verdict_seeds(tuning):
    return tuning.verdict.manifest.settings.seeds


def test_new_fresh_seeds_give_another_verdict_and_keep_the_first(run, fake_games):
    first, second, longer = (run(trials=1, fresh_seeds=seeds) for seeds in ([3], [4], [3, 5]))
    assert list(map(verdict_seeds, (first, second, longer))) == [(3,), (4,), (3, 5)]
    assert first.verdict.folder == longer.verdict.folder != second.verdict.folder
    assert len(fake_games.played) == 4 + 3 * 2


def test_a_new_best_trial_is_judged_on_seeds_that_judged_no_other(run, fake_games, capsys):
    first = run(trials=1, fresh_seeds=None)
    played = len(fake_games.played)
    assert verdict_seeds(run(trials=1, fresh_seeds=None)) == tuple(range(1001, 1013))
    assert len(fake_games.played) == played
    fake_games.edge = lambda broker, seed: 10**6 * (broker.label == "tuned")
    second = run(trials=2, fresh_seeds=None)
    assert (second.best != first.best, verdict_seeds(second)) == (True, tuple(range(1013, 1025)))
    assert "judged another" not in capsys.readouterr().err
    run(trials=2, fresh_seeds=[1001])
    assert "--fresh-seeds 1001 judged another trial" in capsys.readouterr().err


def test_notes_in_the_table_of_trials_are_kept(run, capsys):
    table = run(trials=1).folder / "trials.csv"
    table.write_text(notes := table.read_text().replace("\n", ",my note\n"))
    run(trials=3)
    assert [kept.read_text() for kept in table.parent.glob("trials.kept*")] == [notes]
    assert len(table.read_text().splitlines()) == 4
    assert "kept as trials.kept.csv" in capsys.readouterr().err


def test_ranges_are_whole_real_or_choices():
    space = Space(
        "m@full:retail=n:D(hour=18..23,rate=-1e-3...5,kind='a|b'|None,x='1..2'),load=profile"
    )
    assert [space.broker(corner) for corner in space.corners()] == [
        "m@full:retail=n:D(hour=18,rate=-0.001,kind='a|b',x='1..2'),load=profile",
        "m@full:retail=n:D(hour=23,rate=0.5,kind=None,x='1..2'),load=profile",
    ]
    kinds = [type(found.distribution()).__name__ for found in space.ranges.values()]
    assert kinds == ["IntDistribution", "FloatDistribution", "CategoricalDistribution"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"broker": "full"}, "has nothing to tune"),
        ({"broker": "retail=fixed(margin=1..0)"}, "must rise"),
        ({"broker": "retail=fixed(margin=0..)"}, "give two numbers"),
        ({"broker": "retail=fixed(margn=0..1)"}, "its parameters are margin"),
        ({"broker": "load=regression(penalty=0.0..1.0)"}, "must be above 0"),
        ({"fresh_seeds": "2-5"}, "--fresh-seeds must be new, and --seeds has 2 too"),
        ({"trials": 0}, "--trials is from 1"),
    ],
)
def test_a_mistake_is_named_before_any_game(options, message, run, tmp_path):
    with pytest.raises(ValueError, match=message):
        run(**options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seeds": [1, 2, 4]}, "the seeds have changed"),
        ({"against": "full"}, "the line-up was"),
        ({"broker": TUNED.replace("1.0", "2.0")}, "the broker was"),
    ],
)
def test_other_settings_do_not_join_a_search(change, message, run):
    run(trials=1)
    with pytest.raises(ValueError, match=message):
        run(**change)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_tuning_of_format_1_opens(encoding, tmp_path):
    shutil.copytree(FORMAT_1, tmp_path / "old")
    journal = tmp_path / "old/tuning.json"
    journal.write_text(journal.read_text(), encoding)
    read_journal(tmp_path / "old").save(tmp_path)
    assert (tmp_path / "trials.csv").read_text() == (tmp_path / "old/trials.csv").read_text()


def test_and_resumes(run, tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "out")
    run(read_journal(folder).broker, seeds=[1], timeslots=4, trials=7)
    assert (folder / "trials.csv").read_text().startswith((FORMAT_1 / "trials.csv").read_text())
    assert (len(read_journal(folder).trials), list(folder.glob("*kept*"))) == (7, [])


def test_with_several_rivals_it_maximises_the_finals_score_and_resumes(run, fake_games):
    rivals = [f"{name}@baseline:retail=fixed(margin={m})" for name, m in (("a", 0.5), ("b", 0.9))]
    options = {"against": rivals, "sizes": "3,5", "games": 10, "seeds": [1]}
    found = run("baseline:retail=fixed(margin=0.0|0.3|0.95)", **options)
    assert found.values == {"retail.margin": 0.3}
    assert found.verdict.labels == ("tuned", "a", "b", "a #2", "b #2")
    assert found.trials["score"].max() == pytest.approx(found.verdict.standings["score"]["tuned"])
    assert found.trials["score"].min() < 0 < found.trials["score"].max() < 4
    assert sorted(len(spec.brokers) for spec in fake_games.played) == [3] * 20 + [5] * 20
    assert run("baseline:retail=fixed(margin=0.0|0.3|0.95)", **options).best == found.best
    assert len(fake_games.played) == 40
