"""What each built-in model is made of. `forecaster.registry` gives them their names."""

from forecaster.history import DAY, WEEK
from forecaster.models.learned import Learned, Learner, Member
from forecaster.models.learners.dbn import BeliefNetwork
from forecaster.models.learners.kernel import SimilarDays
from forecaster.models.learners.llwnn import WaveletLearner, pany_inputs
from forecaster.models.learners.lssvm import PeriodMachines
from forecaster.models.learners.perceptrons import DayNetwork, HourNetwork
from forecaster.models.learners.ridge import Ridge
from forecaster.models.naive import Repeat
from forecaster.models.pretrained import HUB_NAME, Chronos, Mean


def ensemble(name: str, seed: int, device: str) -> Learned:
    """Saved models know the members by their place, so new ones go last."""
    wavelets, ridge = WaveletLearner(device=device), Ridge(wider=True, lead_penalty=1.5)
    on_the_plain_scale = [
        Member(Ridge(), daily_weight=0.07, hourly_weight=0.35),
        Member(HourNetwork(), daily_weight=0.11, hourly_weight=0.35),
        Member(HourNetwork(), daily_weight=0.11, hourly_weight=0),  # a second random start
        Member(DayNetwork(), daily_weight=0.13, hourly_weight=0),
        Member(SimilarDays(), daily_weight=0.05, hourly_weight=0, rest_hours=WEEK),
        Member(wavelets, daily_weight=0, hourly_weight=0.3),
    ]
    on_ranks = [
        _ranked(ridge, 7, weights=(0.06, 0.29), rest_days=7),
        _ranked(ridge, 28, weights=(0.17, 0.29), rest_days=2),
        _ranked(HourNetwork(wider=True, decay=1.5), 28, weights=(0.12, 0.14), rest_days=2),
        _ranked(DayNetwork(), 28, weights=(0.07, 0.08), rest_days=2),
        _ranked(SimilarDays(), 28, weights=(0.07, 0.08), rest_days=6),
        _ranked(wavelets, 28, weights=(0.04, 0.12), rest_days=28),
    ]
    return Learned(name, [*on_the_plain_scale, *on_ranks], seed)


def _ranked(learner: Learner, days: int, weights: tuple[float, float], rest_days: int) -> Member:
    """`weights` are beside the members on the plain scale, and without them."""
    return Member(learner, weights[0], 0, DAY * rest_days, days, weights[1])


def chronos(name: str) -> Chronos:
    return Chronos(name, name.partition("=")[2] or HUB_NAME)


def ensemble_chronos(name: str, seed: int, device: str) -> Mean:
    return Mean(name, [ensemble(name, seed, device), chronos(name)])


def llwnn(name: str, seed: int, device: str) -> Learned:
    return Learned(name, [Member(WaveletLearner(device=device))], seed)


def llwnn_pany(name: str, seed: int, device: str) -> Learned:
    return Learned(name, [Member(WaveletLearner(pany_inputs, device))], seed)


def lssvm(name: str, seed: int) -> Learned:
    return Learned(name, [Member(PeriodMachines())], seed)


def dbn(name: str, seed: int) -> Learned:
    return Learned(name, [Member(BeliefNetwork())], seed)


def mlp(name: str, seed: int) -> Learned:
    return Learned(name, [Member(BeliefNetwork(pretrained=False))], seed)


def ridge(name: str, seed: int) -> Learned:
    return Learned(name, [Member(Ridge())], seed)


def yesterday(name: str) -> Repeat:
    return Repeat(name, DAY)


def last_week(name: str) -> Repeat:
    return Repeat(name, WEEK)
