"""What a training is asked to do. Its file keeps this, so that no other training resumes it."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec

from agent.simulator.rivals import SCRIPTED
from agent.training import optimisers
from agent.training.league import DEFAULT_RIVALS, SELF
from agent.training.start import WAVELONS
from bridge.weather.measured import ForecastKind
from bridge.weather.worlds import Place
from strategies.wholesale.learned.weights import SHIPPED, SHORT_LIMIT_MWH, Weights, read_weights

ROUNDS = 70
_LEARNED = "learned"


class Plan(msgspec.Struct, frozen=True):
    """The defaults make the shipped weights."""

    against: tuple[str, ...] = DEFAULT_RIVALS
    place: Place | None = None
    forecasts: ForecastKind | None = None
    server_settings: dict[str, str] = {}
    seed: int = 0
    minutes: float | None = None  # in place of the rounds
    rounds: int = ROUNDS
    batch: int = 1
    optimiser: str = optimisers.DEFAULT
    against_digests: dict[str, str] = {}  # of the trained bidders among `against`
    # These three are for ablations.
    has_constant_forecast: bool = False
    wavelons: int = WAVELONS
    short_limit_mwh: float = SHORT_LIMIT_MWH

    def progress(self, rounds: float, seconds: float) -> float:
        """From 0 to 1."""
        done = rounds / self.rounds if self.minutes is None else seconds / (60 * self.minutes)
        return min(done, 1.0)


def trained_rivals(against: Sequence[str]) -> dict[str, Weights]:
    """Those that are neither scripted nor the bidder itself."""
    trained = (name for name in against if name not in (*SCRIPTED, SELF))
    return {name: trained_rival(name, "--against", [SELF]) for name in trained}


def trained_rival(name: str, option: str, other_names: Iterable[str]) -> Weights:
    path = SHIPPED if name == _LEARNED else Path(name).expanduser()
    if not path.is_file():
        names = ", ".join(dict.fromkeys([*SCRIPTED, *other_names, _LEARNED]))
        raise ValueError(f"{option} takes {names} or the file of a trained bidder, not {name!r}")
    return read_weights(path)
