import pytest

from forecaster.plots.labels import legible

NO_FONT_HAS = "\U0010fffd"


@pytest.mark.parametrize("name", ["Price (€/MWh)", "Цена", "Φορτίο", ""])
def test_the_usual_font_keeps_a_name(name):
    assert legible(name, pytest.fail) == (name, ["sans-serif"])


def test_another_installed_font_supplies_what_the_usual_one_lacks():
    label = legible("price の", pytest.fail)  # Matplotlib's own STIX fonts have this one kana
    assert len(label.fonts) == 2


def test_without_a_font_the_unit_is_kept_and_the_user_is_told():
    notes = []
    assert legible(f"{NO_FONT_HAS} (円/kWh)", notes.append).text == "value (JPY/kWh)"
    assert "no installed font" in notes[0]
