"""Sets our default games beside real Power TAC data, and prints the tables of docs/worlds.md.

The data folder holds finals/ and powertac/, with the files named below.
"""

import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer
from defusedxml import ElementTree

from agent.arena.game import GameSpec, play_game
from agent.broker.tape import Tape
from bridge.weather import read_weather
from bridge.weather.forecasts import day_of_forecasts
from bridge.weather.measured import FORECAST_KINDS, HOURS, ForecastKind
from bridge.weather.worlds import world_of
from scripts.tables import print_table
from strategies.units import OPEN_SLOTS, Floats

BROKERS = "enhanced:wholesale=ladder", "baseline"
SEEDS = (1, 2, 3, 4)
TIMESLOTS = 400  # as many as the real game's record has
CHEYENNE_HOURS_OFF = 7  # its reports are in UTC and its forecasts are not
LEAD_GROUPS = {"1": (1, 1), "2 to 6": (2, 6), "7 to 18": (7, 18), "19 to 23": (19, 23)}

Column = dict[str, str]


def forecast_figures(forecasts: Floats, measured: Floats | None) -> Column:
    """`forecasts` is by hour made and lead less one, `measured` by hour; either may have gaps."""
    revisions = forecasts[1:, :-1] - forecasts[:-1, 1:]
    known = revisions[np.isfinite(revisions)]
    figures = {
        "Revisions that are zero": f"{np.mean(np.abs(known) < 1e-9):.0%}",
        "Size of a revision, rms, C": f"{np.sqrt(np.mean(known**2)):.2f}",
        "Correlation between neighbouring hours": correlation(revisions[:, 1:], revisions[:, :-1]),
    }
    if measured is not None:
        errors = (forecasts[:-lead, lead - 1] - measured[lead:] for lead in (1, HOURS))
        sizes = (f"{np.sqrt(np.nanmean(error**2)):.1f}" for error in errors)
        figures["Error 1 and 24 hours ahead, rms, C"] = " and ".join(sizes)
    return figures


def our_forecasts(kind: ForecastKind) -> Column:
    world = world_of(1, forecasts=kind)
    weather, start = world.weather(), datetime.combine(world.opens, time())
    days = [day_of_forecasts(weather, start + timedelta(day), 1) for day in range(365)]
    return forecast_figures(
        np.concatenate(days)[..., 0], weather.observed(start, 365 * HOURS)[:, 0]
    )


def cheyenne(data: Path) -> Column:
    rows = pd.read_csv(data / "finals" / "cheyenne-2017-game14-weather.csv")
    table = rows.pivot(index="timeslot", columns="lead", values="temperature")
    measured = table[0].shift(-CHEYENNE_HOURS_OFF).to_numpy()
    return forecast_figures(table.to_numpy()[:, 1:], measured)


def minneapolis(data: Path) -> Column:
    root = ElementTree.parse(data / "finals" / "aeris-2013-minneapolis.xml")
    rows = pd.DataFrame([element.attrib for element in root.iter("weatherForecast")]).dropna()
    made, target = (pd.to_datetime(rows[name], utc=True) for name in ("origin", "date"))
    hour = pd.Timedelta(hours=1)
    rows = rows.assign(made=(made - made.min()) // hour, lead=(target - made) // hour)
    table = rows.astype({"temp": float}).pivot_table("temp", "made", "lead")
    table = table.reindex(index=range(rows["made"].max() + 1), columns=range(1, HOURS + 1))
    return forecast_figures(table.to_numpy(), None)


def rotterdam(data: Path) -> Column:
    weather = read_weather(data / "powertac" / "weather-data.state")
    assert weather.forecasts is not None
    return forecast_figures(weather.forecasts[..., 0], weather.hours[:, 0])


def market_figures(volumes_mwh: Floats, prices: Floats, net_mwh: Floats) -> Column:
    """The first two are by timeslot and lead less one."""
    opened = volumes_mwh[:, -1] > 0
    volumes_mwh, prices = volumes_mwh[opened], np.where(prices > 0, prices, np.nan)[opened]
    relative = np.log(prices / prices[:, -1:])[:, 1:-2]
    return {
        "First auction: price (5 to 95%)": spread(prices[:, -1]),
        "First auction: MWh": f"{volumes_mwh[:, -1].mean():.0f}",
        "First auction: share of volume": f"{volumes_mwh[:, -1].sum() / volumes_mwh.sum():.0%}",
        **{
            f"MWh an auction, lead {name}": f"{volumes_mwh[:, first - 1 : last].mean():.1f}"
            for name, (first, last) in LEAD_GROUPS.items()
        },
        "Persistence of prices": correlation(relative[:, 1:], relative[:, :-1]),
        "Customers' net demand, MWh (5 to 95%)": spread(net_mwh),
    }


def real_market(data: Path) -> Column:
    lines = (data / "powertac" / "cleared-by-lead.csv").read_text().splitlines()
    trades = np.array([re.findall(r"\[(\S+) (\S+)\]", line) for line in lines], dtype=float)
    loads = pd.read_csv(
        data / "finals" / "finals-2018-game260-broker-load.csv", skipinitialspace=True
    )
    net_mwh = -loads.groupby("timeslot")["netDemand"].sum().to_numpy() / 1000
    return market_figures(trades[OPEN_SLOTS:, :, 0], trades[OPEN_SLOTS:, :, 1], net_mwh)


def our_market(folder: Path, seed: int) -> tuple[str, Column]:
    spec = GameSpec(f"seed{seed}", seed, BROKERS, TIMESLOTS, tape_slots=TIMESLOTS)
    play_game(spec, folder / spec.name, lambda _: None)
    *_, view = Tape.load(folder / spec.name / "seat1").views()
    history, world = view.history, world_of(seed)
    # The first day's slots have had only some of their auctions.
    slots = slice(view.game.first_timeslot + OPEN_SLOTS, view.timeslot + 1)
    tables = history.cleared_mwh, history.cleared_price_per_mwh, history.system_load_mwh
    return f"{world.place.title()}, {world.season}", market_figures(*(t[slots] for t in tables))


def spread(values: Floats) -> str:
    low, high = np.quantile(values, (0.05, 0.95))
    return f"{values.mean():.0f} ({low:.0f} to {high:.0f})"


def correlation(one: Floats, other: Floats) -> str:
    return f"{pd.Series(one.ravel()).corr(pd.Series(other.ravel())):+z.2f}"


def print_columns(columns: dict[str, Column]) -> None:
    table = pd.DataFrame(columns).fillna("")
    print_table(["", *table.columns], table.itertuples())


def main(
    data: Annotated[Path, typer.Argument(envvar="WAVETAC_DATA", exists=True, file_okay=False)],
    jobs: Annotated[int, typer.Option(min=1, help="Games at once.")] = 2,
) -> None:
    real = {"Cheyenne": cheyenne, "Minneapolis": minneapolis, "Rotterdam": rotterdam}
    print_columns(
        {f"Real: {place}": figures(data) for place, figures in real.items()}
        | {f"`{kind}`": our_forecasts(kind) for kind in FORECAST_KINDS}
    )
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(jobs) as threads:
        ours = dict(threads.map(partial(our_market, Path(scratch)), SEEDS))
    print_columns({"Real": real_market(data)} | ours)


if __name__ == "__main__":
    typer.run(main)
