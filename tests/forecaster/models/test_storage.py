import json
from pathlib import Path

import numpy as np
import pytest

from forecaster.models import History, create_model, load_model, save_model

SAMPLES = Path(__file__).parents[2] / "samples" / "models"


@pytest.fixture
def saved(tmp_path, market):
    path = tmp_path / "model.npz"
    save_model(create_model("ridge").fit(History(market(14)["price"])), path)
    return path


def rewrite(path, **changes):
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    np.savez(path, **(arrays | changes))


def test_an_ensemble_of_format_2_gives_the_forecast_that_it_gave():
    with np.load(SAMPLES / "series-and-forecasts.npz") as stored:
        history = History(stored["price"])
    expected = np.loadtxt(SAMPLES / "format-2" / "forecast.txt")
    model = load_model(SAMPLES / "format-2" / "ensemble.npz", "cpu")
    assert model.predict(history) == pytest.approx(expected, rel=1e-4)
    assert model.fit(history, once_a_day=True).predict(history) == pytest.approx(expected, rel=0.1)


def test_another_format_version_is_refused(saved):
    with np.load(saved) as archive:
        header = json.loads(str(archive["header"]))
    rewrite(saved, header=json.dumps(header | {"version": 99}))
    with pytest.raises(ValueError, match="has model format 99"):
        load_model(saved)


def test_a_file_cannot_name_code_to_import(saved):
    with np.load(saved) as archive:
        header = json.loads(str(archive["header"]))
    rewrite(saved, header=json.dumps(header | {"model": "collections:Counter"}))
    with pytest.raises(ValueError, match="holds the unknown model"):
        load_model(saved)


def test_saving_touches_no_other_file(saved):
    neighbour = saved.with_name(f"{saved.name}.part")
    neighbour.write_text("mine")
    save_model(load_model(saved), saved)
    assert neighbour.read_text() == "mine"
    assert set(saved.parent.iterdir()) == {
        saved,
        neighbour,
        saved.with_name(f".{saved.name}.wavetac"),
    }


def test_pickled_arrays_are_refused(saved):
    rewrite(saved, extra=np.array([{"any": "object"}]))
    with pytest.raises(ValueError, match="not a saved model"):
        load_model(saved)


@pytest.mark.parametrize("kept_bytes", [0, 1000])
def test_a_cut_file_is_refused(saved, kept_bytes):
    saved.write_bytes(saved.read_bytes()[:kept_bytes])
    with pytest.raises(ValueError, match="is damaged"):
        load_model(saved)


def test_a_changed_byte_is_refused_or_changes_nothing(saved, market):
    history, sound = History(market(14)["price"]), saved.read_bytes()
    expected, refusals = load_model(saved).predict(history).tolist(), []
    for place in np.random.default_rng(0).choice(len(sound), 400):
        saved.write_bytes(sound[:place] + bytes([sound[place] ^ 0x55]) + sound[place + 1 :])
        try:
            model = load_model(saved)
        except ValueError as error:
            refusals.append(str(error))
        else:
            assert model.predict(history).tolist() == expected
    assert len(refusals) > 200
    assert all("is damaged" in refusal for refusal in refusals)


def test_an_impossible_header_is_refused(saved):
    with np.load(saved) as archive:
        header = json.loads(str(archive["header"]))
    rewrite(saved, header=json.dumps(header | {"seed": np.inf}))
    with pytest.raises(ValueError, match="is damaged"):
        load_model(saved)


def test_a_failed_save_keeps_the_old_file(saved):
    model, before, files = load_model(saved), saved.read_bytes(), set(saved.parent.iterdir())
    model.state["extra"] = np.array([object()])
    with pytest.raises(ValueError, match="Object arrays"):
        save_model(model, saved)
    assert saved.read_bytes() == before
    assert set(saved.parent.iterdir()) == files


def test_only_a_model_that_is_as_it_was_saved_is_replaced(saved):
    model, moved = load_model(saved), saved.rename(saved.with_name("moved.npz"))
    save_model(model, moved)
    rewrite(moved, notes=np.array("mine"))
    theirs = moved.read_bytes()
    with pytest.raises(ValueError, match="as wavetac wrote it"):
        save_model(model, moved)
    assert moved.read_bytes() == theirs


@pytest.mark.parametrize("name", ["absent/model.npz", "."])
def test_a_place_that_cannot_hold_a_model_is_named_plainly(saved, name):
    with pytest.raises(ValueError, match="name a file in a folder that exists"):
        save_model(load_model(saved), saved.parent / name)


def test_an_index_that_hides_later_entries_is_refused(saved):
    data = bytearray(saved.read_bytes())
    first_entry, last_entry = data.index(b"PK\x01\x02"), data.rindex(b"PK\x01\x02")
    second_entry = data.index(b"PK\x01\x02", first_entry + 1)
    data[first_entry + 32 : first_entry + 34] = (last_entry - second_entry).to_bytes(2, "little")
    saved.write_bytes(data)
    with pytest.raises(ValueError, match="is damaged"):
        load_model(saved)
