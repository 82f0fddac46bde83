"""The changed markets that the bidder is tried in, and taped games in them to tune on."""

from pathlib import Path

from agent.arena.experiment import play
from agent.broker.tape import Tape
from strategies.market_rules import OFFICIAL, RULE_SETS, as_settings

CHANGED = {
    "steep": as_settings({"step_per_mwh": 40}),
    "limits": as_settings({"first_limit_mwh": 10, "last_limit_mwh": 60}),
    "no-buyer": as_settings({"has_big_buyer": 0}),
    # The rules of 2014, with a steeper generator and today's fee for imbalances.
    "small": as_settings(
        RULE_SETS["2014"]
        | {"quadratic": 0.007, "linear": 0.1, "constant": 16, "step_per_mwh": 4}
        | {name: OFFICIAL[name] for name in ("balancing_fee_per_kwh", "default_production_per_kwh")}
    ),
}
# No reported figure comes from these seeds.
TUNING_GAMES = {
    "mild": (901, {}),
    "hot": (904, {}),
    **{
        name: (seed, CHANGED[name])
        for name, seed in zip(CHANGED, (902, 903, 905, 906), strict=True)
    },
}
TUNING_TIMESLOTS = 300


def tuning_tape(name: str, folder: Path = Path("results/tuning-games")) -> Tape:
    """Of `enhanced` against `baseline`. The game is played if the folder lacks it."""
    seed, changes = TUNING_GAMES[name]
    options = {"seed": seed, "timeslots": TUNING_TIMESLOTS, "server_settings": changes}
    play("enhanced", "baseline", **options, tape="all", out=folder / name)  # type: ignore[arg-type]
    return Tape.load(folder / name / f"games/seed{seed}/seat1")
