"""The changed markets that the bidder is tried in, and taped games in them to tune on."""

from pathlib import Path

from agent.arena.experiment import play
from agent.broker.tape import Tape
from strategies.market_rules import RULES


def settings(**rules: object) -> dict[str, str]:
    return {RULES[name].key: str(value).lower() for name, value in rules.items()}


CHANGED = {
    "steep": settings(step_per_mwh=40),
    "limits": settings(first_limit_mwh=10, last_limit_mwh=60),
    "no-buyer": settings(has_big_buyer=False),
    "2014": settings(
        **{"has_big_buyer": False, "quadratic": ".007,.1,16", "capacity_mwh": 150},
        **{"step_per_mwh": 4, "knee_mwh": 100_000, "least_block_mwh": 0.1},
        **{"hot_emergency_slope": 0, "cold_emergency_slope": 0, "seller_margin": 1000},
        **{"first_limit_mwh": 100_000, "last_limit_mwh": 100_000},
        **{"balancing_premium": 1.0, "untraded_per_mwh": 50},
        **{"has_capacity_fee": False, "has_meter_fee": False, "has_transport_fee": True},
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
