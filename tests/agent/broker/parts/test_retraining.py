import msgspec
import numpy as np
import pytest

import wavetac
from agent.broker.naming.making import make_part
from agent.broker.naming.recipes import Part
from agent.broker.parts.price.auctions.model import CorrectedNetwork, MarketNetwork
from agent.broker.view.observer import Observer
from forecaster.heads import HeadBank
from forecaster.swarm import cpu, devices
from tests.reports import cells, market_reports, setup_of

DAYS = 5


def dear_reports():
    """First auctions clear far above anything that the shipped weights have seen."""
    for report in market_reports(24 * DAYS + 1):
        trades = np.frombuffer(report.trades).reshape(-1, 3).copy()
        trades[:-1, 1:] = 300, 150
        yield msgspec.structs.replace(report, trades=cells(trades))


def day_ahead_errors(model):
    observer, forecasts = Observer(setup_of(), np.random.default_rng(0)), {}
    for report in dear_reports():
        view = observer.observe(report, ())
        forecasts[view.timeslot + 24] = model.forecast(view).mean_per_mwh[-1]
        model.train(view)
    last_day = np.arange(view.timeslot - 23, view.timeslot + 1)
    return np.abs([forecasts[n] for n in last_day] - view.history.mean_price_per_mwh[last_day])


def seeded(seed):
    model = MarketNetwork()
    model.use_swarm(seed, "cpu")
    return model


def test_the_swarm_learns_a_market_that_the_shipped_weights_never_saw_and_a_seed_fixes_how():
    errors = day_ahead_errors(model := seeded(1))
    assert errors.mean() < 0.8 * day_ahead_errors(CorrectedNetwork()).mean()
    last = model.day_ahead.retrainings[-1]
    assert (last.timeslot, last.device, last.held_out_hours) == (360 + 24 * DAYS, "cpu", 24)
    assert last.used_error == pytest.approx(errors.mean())
    assert list(day_ahead_errors(seeded(1))) == list(errors) != list(day_ahead_errors(seeded(2)))


def test_weights_that_forecast_the_latest_day_worse_are_not_taken(monkeypatch):
    def misled(bank, inputs, targets, *rest):
        trained.append(len(inputs))
        return retrained(bank, inputs, 5 * targets, *rest)

    retrained, trained = HeadBank.retrained, []
    monkeypatch.setattr(HeadBank, "retrained", misled)
    model = seeded(1)
    assert list(day_ahead_errors(model)) == list(day_ahead_errors(CorrectedNetwork()))
    days = model.day_ahead.retrainings
    assert [day.taken for day in days] == [0] * (DAYS - 1)
    assert trained[-1] == days[-1].trained_hours == 24 * (DAYS - 2) + 1


def test_under_cuda_every_swarm_goes_to_the_gpu(monkeypatch):
    gpu, searches = pytest.importorskip("forecaster.swarm.gpu"), []
    monkeypatch.setattr(devices, "why_not_cuda", lambda: None)
    monkeypatch.setattr(gpu, "search", lambda *job: searches.append(job) or cpu.search(*job, 1))
    model = make_part("price", Part.parse("llwnn-market"), 1, "cuda", {})
    searches.clear()
    day_ahead_errors(model)
    assert [day.device for day in model.day_ahead.retrainings] == ["cuda"] * (DAYS - 1)
    assert len(searches) == model.plan.swarms * (DAYS - 1)


def test_cuda_is_refused_before_any_game_where_there_is_none(tmp_path, fake_games, monkeypatch):
    monkeypatch.setattr(devices, "why_not_cuda", lambda: "no NVIDIA driver was found")
    with pytest.raises(ValueError, match="cannot train on cuda: no NVIDIA driver was found; use"):
        wavetac.compare(device="cuda", out=tmp_path / "results")
    assert fake_games.played == list(tmp_path.iterdir()) == []


@pytest.mark.server
def test_the_records_and_the_report_show_each_retraining_and_odd_rules_get_a_remark(tmp_path):
    odd = {"genco.cpGenco.priceInterval": 99}
    results = wavetac.play("enhanced", "baseline", timeslots=73, server_settings=odd, out=tmp_path)
    table = results.records("retrainings")
    assert table[["timeslot", "device", "label"]].to_numpy().tolist() == [
        [408, "cpu", "enhanced"],
        [432, "cpu", "enhanced"],
    ]
    taken = ", ".join(map(str, table["timeslot"][table["taken"] == 1])) or "none"
    page = " ".join((tmp_path / "report.html").read_text().split())
    assert f'<td>cpu</td> <td class="name">{taken}</td>' in page
    ours, baseline = results.games[0].seats
    assert "priceInterval has 99, and had 2 to 60" in ours.remarks[0]
    assert (baseline.remarks, results.flagged) == ((), ())
