"""Which brokers meet in a seed's games, and in which seats. An order is their numbers, by seat."""

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, count, permutations

Order = tuple[int, ...]
_CANDIDATES = 50
_SEASONS = 4


def every_order(brokers: int, size: int) -> Iterator[Order]:
    """Every combination, turned so that each of its brokers has each seat once."""
    for chosen in combinations(range(brokers), size):
        yield from (chosen[turn:] + chosen[:turn] for turn in range(size))


def alternating_order(seed: int) -> Order:
    """Seeds go round the seasons, so each round begins with the other seating."""
    return (0, 1) if (seed + (seed - 1) // _SEASONS) % 2 else (1, 0)


def games_by_size(brokers: int, sizes: Sequence[int], most: int | None) -> dict[int, int]:
    """Sizes share `most` evenly, as they weigh the same. None gets more than all its games."""
    whole = {size: size * math.comb(brokers, size) for size in sizes}
    if most is None:
        return whole
    shares: dict[int, int] = {}
    for size in sorted(whole, key=whole.__getitem__):
        left = most - sum(shares.values())
        shares[size] = min(whole[size], left // (len(whole) - len(shares)))
    return {size: shares[size] for size in sizes}


def fewest_games(brokers: int, sizes: Sequence[int]) -> int:
    """The smallest sample in which every broker plays at every size."""
    return next(
        most
        for most in count(1)
        if all(size * n >= brokers for size, n in games_by_size(brokers, sizes, most).items())
    )


def sampled_orders(brokers: int, size: int, games: int, seed: int) -> Iterator[Order]:
    """Brokers' numbers of games differ by at most one. Each `brokers` games give each every seat.

    The brokers stand in a circle. A round is one pattern of places, turned once for each game.
    """
    if games == size * math.comb(brokers, size):
        yield from every_order(brokers, size)
        return
    chance = random.Random(f"tables of {size} for seed {seed}")
    circle, neighbours = chance.sample(range(brokers), brokers), tuple(range(size))
    rounds, rest = divmod(games, brokers)
    patterns: list[Order] = [neighbours] * bool(rest)
    while len(patterns) < rounds + bool(rest):
        drawn = [(0, *chance.sample(range(1, brokers), size - 1)) for _ in range(_CANDIDATES)]
        if new := [pattern for pattern in drawn if pattern not in patterns]:
            patterns.append(min(new, key=lambda each: _unevenness([*patterns, each], brokers)))
    # A part of a round deals the circle out in turn, and moves on by one before it would repeat.
    period = brokers // math.gcd(brokers, size)
    turns = [(neighbours, game * size + game // period) for game in range(rest)]
    turns += [(pattern, turn) for pattern in patterns[bool(rest) :] for turn in range(brokers)]
    for pattern, turn in turns:
        yield tuple(circle[(place + turn) % brokers] for place in pattern)


def _unevenness(patterns: Sequence[Order], brokers: int) -> int:
    """Two brokers meet as often as their distance occurs in the patterns."""
    pairs = (pair for pattern in patterns[-brokers:] for pair in permutations(pattern, 2))
    return sum(times**2 for times in Counter((a - b) % brokers for a, b in pairs).values())
