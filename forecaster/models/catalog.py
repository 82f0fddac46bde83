"""The models by name."""

from forecaster.history import DAY, WEEK
from forecaster.models.contract import Model
from forecaster.models.learned import Learned, Learner, Member
from forecaster.models.learners.dbn import BeliefNetwork
from forecaster.models.learners.kernel import SimilarDays
from forecaster.models.learners.llwnn import WaveletLearner, pany_inputs
from forecaster.models.learners.lssvm import PeriodMachines
from forecaster.models.learners.perceptrons import DayNetwork, HourNetwork
from forecaster.models.learners.ridge import Ridge
from forecaster.models.naive import Repeat
from forecaster.swarm import resolve_device

DEFAULT_MODEL = "ensemble"
MODEL_NAMES = (
    "ensemble",
    "llwnn",
    "llwnn-pany",
    "lssvm",
    "dbn",
    "mlp",
    "ridge",
    "yesterday",
    "last-week",
)


def create_model(name: str, seed: int = 0, device: str = "auto") -> Model:
    """An unfitted model. `device` is where wavelet networks train: auto, cpu or cuda."""
    if name not in MODEL_NAMES:
        raise ValueError(f"unknown model {name!r}: use one of {', '.join(MODEL_NAMES)}")
    if seed < 0:
        raise ValueError(f"the seed must be 0 or more, not {seed}")
    device = resolve_device(device)
    if name in ("yesterday", "last-week"):
        return Repeat(name, DAY if name == "yesterday" else WEEK)
    if name == "ensemble":
        return Learned(name, _ensemble(device), seed)
    learners: dict[str, Learner] = {
        "llwnn": WaveletLearner(device=device),
        "llwnn-pany": WaveletLearner(pany_inputs, device),
        "lssvm": PeriodMachines(),
        "dbn": BeliefNetwork(),
        "mlp": BeliefNetwork(pretrained=False),
        "ridge": Ridge(),
    }
    return Learned(name, [Member(learners[name])], seed)


def _ensemble(device: str) -> list[Member]:
    wavelets = WaveletLearner(device=device)
    return [
        Member(Ridge(), daily_weight=0.2, hourly_weight=0.35),
        Member(HourNetwork(), daily_weight=0.175, hourly_weight=0.35),
        Member(HourNetwork(), daily_weight=0.175, hourly_weight=0),  # a second random start
        Member(DayNetwork(), daily_weight=0.25, hourly_weight=0),
        Member(SimilarDays(), daily_weight=0.1, hourly_weight=0, rest_hours=WEEK),
        Member(wavelets, daily_weight=0.1, hourly_weight=0.3, rest_hours=WEEK),
    ]
