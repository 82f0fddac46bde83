"""Sets the bidder's inputs in the simulator beside those that the real models give it in games."""

import argparse

import numba
import numpy as np

from agent.broker.naming.recipes import PRESETS
from agent.broker.trader import Trader
from agent.simulator import market
from agent.simulator.episodes import SLOTS, Temperatures, draw_episodes
from agent.simulator.rivals import SCRIPTED
from agent.simulator.settings import KEYS, settings_of
from bridge.weather.worlds import world_of
from scripts.markets import TUNING_GAMES, TUNING_TIMESLOTS, tuning_tape
from scripts.tables import print_table
from strategies.units import DAY, OPEN_SLOTS, Floats
from strategies.wholesale.learned.bidder import Learned
from strategies.wholesale.learned.inputs import INPUT_COUNT, INPUTS
from strategies.wholesale.learned.weights import SHIPPED, read_weights
from wavetac_numba.records import Records, blank

FORECASTS = ("forecast", "dump", "demand", "later_dumps", "later_demand", "shortfall")
EPISODES = 200


def on_server(name: str) -> Floats:
    """A row for each auction, after the first two days."""
    bidder, rows = Learned(), []
    trader = Trader.of(PRESETS["enhanced"], 0, "cpu", wholesale=bidder)
    for view, reply in tuning_tape(name).turns():
        if reply is not None:
            trader.decide(view)
            rows.append(bidder.inputs)
        trader.train(view)
    return np.concatenate(rows[2 * DAY :])


@numba.njit  # type: ignore[untyped-decorator]
def _watch(desks: Records, days: Records, networks: Records, games: Records, seen: Floats) -> None:
    for day in range(len(days)):
        desk, episode, match = desks[day], days[day], games[day]
        for hour in range(SLOTS):
            market.begin_slot(desk, episode, hour)
            for lead in range(OPEN_SLOTS, 0, -1):
                market.hold_auction(desk, episode, networks, match, hour, lead)
                for column in range(INPUT_COUNT):
                    seen[day, hour, lead - 1, column] = desk.decisions[0].inputs[column]


def in_simulator(name: str) -> Floats:
    seed, changes = TUNING_GAMES[name]
    temperatures = Temperatures.of([(seed, world_of(seed))], TUNING_TIMESLOTS // DAY)
    settings = settings_of({key: changes[key] for key in changes.keys() & KEYS}).repeat(EPISODES)
    days = draw_episodes(temperatures, settings, np.full(EPISODES, 2), np.random.default_rng(0))
    games = market.line_up([0, SCRIPTED["random"]], EPISODES)
    seen = np.empty((EPISODES, SLOTS, OPEN_SLOTS, INPUT_COUNT))
    _watch(blank(market.DESK, EPISODES), days, read_weights(SHIPPED).network(), games, seen)
    return seen.reshape(-1, INPUT_COUNT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="every input, not only the forecasts")
    shown = INPUTS if parser.parse_args().all else FORECASTS
    both = [(on_server(name), in_simulator(name)) for name in TUNING_GAMES]

    def cell(inputs: tuple[Floats, Floats], column: int) -> str:
        return ", ".join(f"{x[:, column].mean():.2f} ± {x[:, column].std():.2f}" for x in inputs)

    print("Each cell has the mean and deviation on the server, then in the simulator.\n")
    rows = ([name, *(cell(game, INPUTS.index(name)) for game in both)] for name in shown)
    print_table(["Input", *TUNING_GAMES], rows)


if __name__ == "__main__":
    main()
