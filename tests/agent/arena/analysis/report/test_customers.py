from types import SimpleNamespace

import pandas as pd
import pytest

from agent.arena.analysis.report.customers import load_chart


@pytest.mark.parametrize("timeslots", [170, 1440])
def test_the_load_passes_through_its_peak_however_long_the_game(timeslots):
    loads = [90 if slot == 400 else 40 for slot in range(360, 360 + timeslots)]
    tables = {
        "accounts": {"timeslot": range(360, 360 + timeslots), "load_mwh": loads},
        "peaks": {"peak_timeslot": [400], "load_mwh": [90]},
        "capacity": {"timeslot": [528], "threshold_mwh": [60]},
    }
    chart = load_chart(SimpleNamespace(records=lambda kind, _: pd.DataFrame(tables[kind])), "game")
    (peak,), (_, load_path) = chart.marks, chart.lines[1]
    assert f"{peak.x:g} {peak.y:g}" in load_path
