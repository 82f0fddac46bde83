import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import wavetac
from agent.simulator import cpu
from agent.training import devices, optimisers, rounds
from agent.training.plan import Plan, trained_rivals
from strategies.wholesale.learned.weights import FIRST, SHIPPED, read_weights


@pytest.fixture
def short_rounds(monkeypatch, tmp_path):
    monkeypatch.setattr(rounds, "STEPS_PER_ROUND", 3)
    monkeypatch.setattr(rounds, "_DAYS", 2)
    monkeypatch.setattr(rounds, "_EPISODES_PER_ROUND", 32)
    monkeypatch.chdir(tmp_path)


def test_the_command_learns_and_resumes_after_a_kill(tmp_path):
    out = tmp_path / "new folder" / "bidder.npz"
    command = [sys.executable, "-m", "wavetac", "train", "--out", out, "--against", "random"]
    command += ["--rounds", "2", "--place", "chicago", "--set", "genco.buyer.mwh=400"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as first:
        assert any("round 1" in line for line in first.stderr)
        first.kill()
    assert len(read_weights(out).parameters) > 1
    second = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "round 0" not in second.stderr
    assert "100%, round 2" in second.stderr
    before, _, after = second.stdout.split("against random")[1].split()[:3]
    assert float(after) < float(before) - 3
    assert f"""learned(weights="{out}")""" in second.stdout
    assert [path.name for path in out.parent.iterdir()] == [out.name]


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize("optimiser", optimisers.NAMES)
def test_a_stopped_training_ends_as_an_unbroken_one_does(optimiser):
    def stop(training):
        if training.curve["round"].max() == 2:
            raise KeyboardInterrupt

    options = {"rounds": 3, "against": ["ladder", "self", "learned", SHIPPED], "batch": 2}
    options["optimiser"] = optimiser
    with pytest.raises(KeyboardInterrupt):
        wavetac.train("broken.npz", progress=stop, **options)
    broken, whole = (wavetac.train(out, **options) for out in ("broken.npz", "whole.npz"))
    assert np.array_equal(*(read_weights(each.file).parameters for each in (broken, whole)))
    assert broken.curve.drop(columns="seconds").equals(whole.curve.drop(columns="seconds"))
    assert read_weights(whole.file).parameters[1:, :, 2:].any()
    assert wavetac.train("whole.npz", **options).curve.equals(whole.curve)


@pytest.mark.usefixtures("short_rounds")
def test_minutes_take_the_place_of_rounds():
    assert Plan(minutes=2).progress(rounds=1000, seconds=30) == 0.25
    assert list(wavetac.train("b.npz", minutes=1e-9, against="paper").curve["progress"]) == [0, 1]


@pytest.mark.usefixtures("short_rounds")
def test_no_other_file_is_replaced(tmp_path):
    (tmp_path / "notes.npz").write_text("mine")
    with pytest.raises(ValueError, match="is not a training of this wavetac's"):
        wavetac.train("notes.npz")
    assert (tmp_path / "notes.npz").read_text() == "mine"
    before = wavetac.train("b.npz", rounds=1).file.read_bytes()
    with pytest.raises(ValueError, match="place was None, now denver"):
        wavetac.train("b.npz", rounds=1, place="denver")
    assert (tmp_path / "b.npz").read_bytes() == before


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"against": ["baseline"]},
            "--against takes random, paper, ladder, self, learned or",
        ),
        ({"optimiser": "adam"}, "--optimiser is one of evolution, swarm, not 'adam'"),
        ({"server_settings": {"genco.cpGenco.priceInterval": 1e-9}}, "from 0.5 to 10000"),
        ({"against": []}, "1 to 16 rivals"),
        ({"minutes": float("nan")}, "--minutes is above 0"),
        ({"minutes": 1, "rounds": 1}, "not both"),
        ({"server_settings": {"genco.buyer.mw": 1}}, "did you mean genco.buyer.mwh"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(options, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        wavetac.train("b.npz", **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.usefixtures("short_rounds")
def test_a_gpu_that_plays_other_matches_is_not_trusted(monkeypatch):
    from agent.simulator import gpu

    def doubled(episodes, networks, matches):
        cpu.play_matches(episodes, networks, matches, 1)
        matches.wholesale *= 2

    monkeypatch.setattr(devices, "device_for", lambda *_: "cuda")
    monkeypatch.setattr(gpu, "play_matches", doubled)
    with pytest.raises(ValueError, match="its matches differ from the processor's"):
        wavetac.train("b.npz", rounds=1, device="cuda")


def changed(source, copy, **changes):
    """A copy of a bidder's file. None leaves an array out."""
    with np.load(source) as arrays:
        np.savez(copy, **{k: v for k, v in (dict(arrays) | changes).items() if v is not None})


@pytest.mark.usefixtures("short_rounds")
def test_a_training_is_not_resumed_against_a_rival_that_has_changed(tmp_path):
    (rival := tmp_path / "rival.npz").write_bytes(SHIPPED.read_bytes())
    wavetac.train("b.npz", rounds=1, against=rival)
    rival.write_bytes(FIRST.read_bytes())
    with pytest.raises(ValueError, match=r"rival\.npz has changed since b\.npz was begun"):
        wavetac.train("b.npz", rounds=1, against=rival)


@pytest.mark.usefixtures("short_rounds")
def test_a_file_says_how_it_was_trained_and_another_optimiser_does_not_take_it_over():
    wavetac.train("b.npz", rounds=1, optimiser="evolution", server_settings={"genco.buyer.mwh": 40})
    with np.load("b.npz") as arrays:
        assert json.loads(str(arrays["plan"]))["optimiser"] == "evolution"
        assert json.loads(str(arrays["optimiser_constants"]))["mean_rate"] == 0.1
    assert read_weights(Path("b.npz")).trained_on["small_buyer_money"] == (40, 40)
    with pytest.raises(ValueError, match="optimiser was evolution, now swarm"):
        wavetac.train("b.npz", rounds=1, server_settings={"genco.buyer.mwh": 40})


@pytest.mark.usefixtures("short_rounds")
def test_a_training_of_format_1_is_given_back_if_it_is_finished_and_is_never_replaced():
    changed(FIRST, "done.npz")
    assert wavetac.train("done.npz").curve["round"].max() == 70
    changed(FIRST, "begun.npz", **{"state/clock": np.array([3, 10.0])})
    with pytest.raises(ValueError, match=r"unfinished training of release 0\.4"):
        wavetac.train("begun.npz")


@pytest.mark.usefixtures("short_rounds")
def test_a_bad_out_is_named_as_it_was_given(tmp_path):
    changed(SHIPPED, "bare.npz", curve=None)
    with pytest.raises(ValueError, match=r"^bare.npz exists and is not a training"):
        wavetac.train("bare.npz")
    for out in ("bare.npz/b.npz", "b" * 252 + ".npz"):
        with pytest.raises(ValueError, match=rf"^cannot write {out} \([\w ]+\): give another"):
            wavetac.train(out)


def test_todays_default_training_begins_as_that_of_the_shipped_weights_did(tmp_path):
    def stop(training):
        if training.curve["round"].max() == 1:
            curves.append(training.curve)
            raise KeyboardInterrupt

    curves, costs = [], ["supply_cost_per_mwh", "rival_cost_per_mwh"]
    with pytest.raises(KeyboardInterrupt):
        wavetac.train(tmp_path / "new.npz", progress=stop)
    (copy := tmp_path / "shipped.npz").write_bytes(SHIPPED.read_bytes())
    shipped = wavetac.train(copy).curve
    # Processors round differently, and a round's duels carry that far.
    for number, tolerance in ((0, 0.01), (1, 0.06)):
        new, old = (c[c["round"] == number][costs].to_numpy() for c in (curves[0], shipped))
        assert new == pytest.approx(old, rel=tolerance)
    rounds_of_plan = rounds.Rounds(
        Plan(), trained_rivals(Plan().against), devices.Simulator("cpu", 1)
    )
    rounds_of_plan._start = read_weights(SHIPPED)
    last = shipped[shipped["round"] == Plan().rounds][costs].to_numpy()
    assert np.array([*rounds_of_plan.supply_costs().values()]) == pytest.approx(last, rel=0.02)


@pytest.mark.usefixtures("short_rounds")
def test_a_training_follows_a_set_of_rules_with_changes_on_top():
    changes = {"genco.cpGenco.minQuantity": 200}
    training = wavetac.train(
        "b.npz", rounds=1, against="random", rules=2014, server_settings=changes
    )
    trained_on = read_weights(training.file).trained_on
    assert trained_on["capacity_mwh"] == (200, 200)
    assert trained_on["has_big_buyer"] == trained_on["balancing_fee_per_kwh"] == (0, 0)
