import numpy as np
import pytest

from agent.training import optimisers
from agent.training.duels import make_optimiser

BEST = np.linspace(-1, 1, 30)


pytestmark = pytest.mark.parametrize("name", optimisers.NAMES)


def searched(name, noise, mask=None, steps=600):
    search, random = make_optimiser(name, len(BEST)), np.random.default_rng(0)
    for step in range(steps):
        scouts = search.scouts(random, np.full(len(BEST), True) if mask is None else mask)
        search.move(((scouts - BEST) ** 2).sum(axis=2) + noise(random, len(scouts)), step / steps)
    return search.centre


def test_luck_that_a_duel_shares_and_a_few_freak_losses_do_not_mislead_it(name):
    def noise(random, duels):
        freaks = 30 * (random.random((duels, 2)) < 0.002)
        return random.normal(0, 1000, (duels, 1)) + random.normal(0, 0.3, (duels, 2)) + freaks

    assert searched(name, noise) == pytest.approx(BEST, abs=0.1)


def test_it_moves_only_the_parameters_that_are_searched(name):
    mask = np.arange(len(BEST)) % 2 == 0
    assert searched(name, lambda *_: 0, mask) == pytest.approx(BEST * mask, abs=0.02)


def test_a_flat_loss_leaves_it_where_it_is(name):
    search, random = make_optimiser(name, 3), np.random.default_rng(0)
    search.move(np.zeros(search.scouts(random, np.full(3, True)).shape[:2]), 0.0)
    assert list(search.centre) == [0, 0, 0]
