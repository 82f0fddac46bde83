"""Scores a tournament as Power TAC's own are scored, and says how sure each rank is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agent.arena.analysis.statistics import CONFIDENCE
from strategies.units import Floats

RESAMPLINGS = 2000
_TIE = 1e-9


def standings(profits: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """From rows of `seed`, `size`, `label` and `profit`. Indexed by broker, the winner first."""
    seeds, sizes = sorted(set(profits["seed"])), sorted(set(profits["size"]))
    cells = pd.MultiIndex.from_product([seeds, sizes, list(labels)])
    grouped = profits.groupby(["seed", "size", "label"])["profit"].agg(["sum", "size"])
    shape = len(seeds), len(sizes), len(labels), 2
    by_seed = grouped.reindex(cells, fill_value=0).to_numpy(float).reshape(shape)
    totals = by_seed.sum(axis=0)[..., 0]
    by_size = z_scores(_evened(by_seed.sum(axis=0)))
    scores = by_size.sum(axis=0)
    low, high, chances = _resampled(by_seed)
    games = profits.groupby("label")["profit"].agg(["size", "mean"]).reindex(list(labels))
    columns = {
        "score": scores,
        "rank": 1 + (scores > scores[:, None] + _TIE).sum(axis=1),
        "low": low,
        "high": high,
        "games": games["size"].to_numpy(),
        "mean_profit": games["mean"].to_numpy(),
        **{f"total_{size}": row for size, row in zip(sizes, totals, strict=True)},
        **{f"score_{size}": row for size, row in zip(sizes, by_size, strict=True)},
        **{f"chance_{rank}": row for rank, row in enumerate(chances.T, start=1)},
    }
    table = pd.DataFrame(columns, index=pd.Index(labels, name="broker"))
    return table.sort_values("rank", kind="stable")


def z_scores(totals: Floats) -> Floats:
    """Along the last axis, by the population's deviation. Brokers that all tie score 0."""
    spread = totals.std(axis=-1, keepdims=True)
    centred = totals - totals.mean(axis=-1, keepdims=True)
    scores: Floats = np.divide(centred, spread, out=np.zeros_like(centred), where=spread > 0.005)
    return scores


def _evened(sums_and_games: Floats) -> Floats:
    """Totals as if all had played equally often. One who has not played gets the others' mean."""
    sums, games = np.moveaxis(sums_and_games, -1, 0)
    means = np.divide(sums, games, out=np.zeros_like(sums), where=games > 0)
    usual = means.sum(axis=-1, keepdims=True) / (games > 0).sum(axis=-1, keepdims=True).clip(1)
    return np.asarray(np.where(games > 0, means, usual) * games.max(axis=-1, keepdims=True))


def _resampled(by_seed: Floats) -> tuple[Floats, Floats, Floats]:
    """Each broker's interval and its chance of each rank. One seed cannot tell either."""
    seeds, _, brokers, _ = by_seed.shape
    if seeds < 2:
        return np.full(brokers, np.nan), np.full(brokers, np.nan), np.full((brokers,) * 2, np.nan)
    random = np.random.default_rng(0)
    draws = (by_seed[random.integers(seeds, size=seeds)].sum(axis=0) for _ in range(RESAMPLINGS))
    scores = z_scores(_evened(np.array(list(draws)))).sum(axis=1)
    low, high = np.quantile(scores, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    # Brokers that tie share the ranks that they fill.
    gains = scores[:, None, :] - scores[:, :, None]
    ahead, level = (
        (gains > _TIE).sum(axis=2, keepdims=True),
        (abs(gains) <= _TIE).sum(axis=2, keepdims=True),
    )
    ranks = np.arange(brokers)
    chances = (((ahead <= ranks) & (ranks < ahead + level)) / level).mean(axis=0)
    return low, high, chances
