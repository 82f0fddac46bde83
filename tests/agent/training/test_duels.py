import numpy as np
import pytest

from agent.training.duels import DuellingSwarm

BEST = np.linspace(-1, 1, 30)


def searched(noise, mask=None, steps=600):
    swarm, random = DuellingSwarm(len(BEST)), np.random.default_rng(0)
    for step in range(steps):
        scouts = swarm.scouts(random, np.full(len(BEST), True) if mask is None else mask)
        swarm.move(((scouts - BEST) ** 2).sum(axis=2) + noise(random, len(scouts)), step / steps)
    return swarm.centre


def test_luck_that_a_duel_shares_and_a_few_freak_losses_do_not_mislead_it():
    def noise(random, duels):
        freaks = 30 * (random.random((duels, 2)) < 0.002)
        return random.normal(0, 1000, (duels, 1)) + random.normal(0, 0.3, (duels, 2)) + freaks

    assert searched(noise) == pytest.approx(BEST, abs=0.1)


def test_it_moves_only_the_parameters_that_are_searched():
    mask = np.arange(len(BEST)) % 2 == 0
    assert searched(lambda *_: 0, mask) == pytest.approx(BEST * mask, abs=0.02)


def test_a_flat_loss_leaves_it_where_it_is():
    swarm, random = DuellingSwarm(3), np.random.default_rng(0)
    swarm.move(np.zeros(swarm.scouts(random, np.full(3, True)).shape[:2]), 0.0)
    assert list(swarm.centre) == [0, 0, 0]
