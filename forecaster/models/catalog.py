"""What each built-in model is made of. `forecaster.registry` gives them their names."""

from forecaster.history import DAY, WEEK
from forecaster.models.learned import Learned, Member
from forecaster.models.learners.dbn import BeliefNetwork
from forecaster.models.learners.kernel import SimilarDays
from forecaster.models.learners.llwnn import WaveletLearner, pany_inputs
from forecaster.models.learners.lssvm import PeriodMachines
from forecaster.models.learners.perceptrons import DayNetwork, HourNetwork
from forecaster.models.learners.ridge import Ridge
from forecaster.models.naive import Repeat


def ensemble(name: str, seed: int, device: str) -> Learned:
    wavelets = WaveletLearner(device=device)
    members = [
        Member(Ridge(), daily_weight=0.2, hourly_weight=0.35),
        Member(HourNetwork(), daily_weight=0.175, hourly_weight=0.35),
        Member(HourNetwork(), daily_weight=0.175, hourly_weight=0),  # a second random start
        Member(DayNetwork(), daily_weight=0.25, hourly_weight=0),
        Member(SimilarDays(), daily_weight=0.1, hourly_weight=0, rest_hours=WEEK),
        Member(wavelets, daily_weight=0.1, hourly_weight=0.3, rest_hours=WEEK),
    ]
    return Learned(name, members, seed)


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
