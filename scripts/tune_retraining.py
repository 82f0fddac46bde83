"""Sets the constants of the retraining in the game beside their neighbours, on taped games."""

from dataclasses import asdict, replace

import numpy as np

from agent.broker.parts.price.auctions.model import MarketNetwork
from agent.broker.parts.price.auctions.retraining import RetrainingPlan
from agent.broker.tape import Tape
from scripts.markets import TUNING_GAMES, tuning_tape
from scripts.tables import print_table


def error_share(plan: RetrainingPlan, tape: Tape) -> float:
    """The day-ahead error of the forecasts that a broker would have had, over frozen weights'."""
    model = MarketNetwork()
    model.plan = plan
    model.use_swarm(0, "cpu")
    for view, reply in tape.turns():
        if reply is not None:
            model.forecast(view)
        model.train(view)
    days = model.day_ahead.retrainings
    return sum(day.used_error for day in days) / sum(day.frozen_error for day in days)


def main() -> None:
    shipped, tapes = RetrainingPlan(), [tuning_tape(name) for name in TUNING_GAMES]
    plans = {"as shipped": shipped}
    for name, value in asdict(shipped).items():
        for other in (type(value)(value / 2), value * 2):
            plans[f"{name}={other}"] = replace(shipped, **{name: other})
    shares = {name: [error_share(plan, tape) for tape in tapes] for name, plan in plans.items()}
    rows = ([name, *(f"{x:.3f}" for x in (*row, np.mean(row)))] for name, row in shares.items())
    print_table(["Error over frozen weights'", *TUNING_GAMES, "Mean"], rows)


if __name__ == "__main__":
    main()
