"""Quantiles by lead, learnt from what past auctions did when the same level was forecast.

A price model that gives only levels gets these tables, so a better one shows as narrower quantiles.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agent.broker.parts.price.balancing import balancing_prices
from strategies import AuctionOutlook, MarketView, Side
from strategies.forecasts import PRICE_QUANTILES, VOLUME_QUANTILES
from strategies.history import with_rows
from strategies.units import OPEN_SLOTS, WEEK, Floats

_MEMORY_SLOTS = WEEK
_REFRESH_SLOTS = 4
_BANDS = 3  # cheap, middling and dear slots see different dumps
_FEWEST_SAMPLES = 12
_MEDIAN = np.array([0.5])
_COLUMNS = np.arange(OPEN_SLOTS)
# Each lead borrows its neighbours' auctions. The first auction is like no other.
_NEIGHBOURS = np.clip(_COLUMNS[:, None] + (-1, 0, 1), 0, OPEN_SLOTS - 2)
_NEIGHBOURS[-1] = OPEN_SLOTS - 1


@dataclass(frozen=True)
class _Tables:
    """By band of the forecast level, then lead less one. Asks are shares of that level."""

    band_edges: Floats
    ask_share: Floats
    ask_growth: Floats  # logarithm, since the first auction
    bid_per_mwh: Floats
    dumps: Side
    demand: Side  # its limits are shares of the expected ask


class OutlookTables:
    def __init__(self) -> None:
        self._levels = np.empty((0, OPEN_SLOTS))  # by auction: the level forecast just before it
        self._tables: _Tables | None = None
        self._learnt_at = 0

    def record(self, view: MarketView, levels: Floats) -> None:
        self._levels = with_rows(self._levels, view.timeslot + 1 + OPEN_SLOTS)
        self._levels[view.open_timeslots, _COLUMNS] = levels.clip(1)

    def forecast(self, view: MarketView) -> AuctionOutlook:
        if self._tables is None or view.timeslot >= self._learnt_at + _REFRESH_SLOTS:
            self._tables, self._learnt_at = self._learn(view), view.timeslot
        tables = self._tables
        levels = self._levels[view.open_timeslots, _COLUMNS]
        bands = np.searchsorted(tables.band_edges, levels)
        growth = tables.ask_growth[bands] - tables.ask_growth[bands, _COLUMNS, None]
        next_asks = levels * tables.ask_share[bands, _COLUMNS]
        asks = next_asks[:, None] * np.exp(growth)
        dumps, demand = tables.dumps, tables.demand
        return AuctionOutlook(
            asks,
            np.minimum(tables.bid_per_mwh[bands], asks / 2),
            _of_bands(
                dumps, bands, np.minimum(dumps.limits_per_mwh[bands], 0.97 * asks[..., None])
            ),
            _of_bands(demand, bands, demand.limits_per_mwh[bands] * asks[..., None]),
            *balancing_prices(view, asks[:, 0]),
        )

    def _learn(self, view: MarketView) -> _Tables:
        history = view.history
        rows = slice(max(0, view.timeslot - _MEMORY_SLOTS), view.timeslot + 1 + OPEN_SLOTS)
        levels, asks = self._levels[rows], history.deep_ask_per_mwh[rows]
        edges = np.nanquantile(levels, np.arange(1, _BANDS) / _BANDS)
        pool = _Pool(np.searchsorted(edges, levels))
        prices, volumes = history.cleared_price_per_mwh[rows], history.cleared_mwh[rows]
        rival_bids, rival_asks = history.rival_bid_per_mwh[rows], history.rival_ask_per_mwh[rows]
        held = np.where(np.isfinite(asks), 1.0, np.nan)
        dumped = np.where(history.sellers_were_left[rows] == 0, held, np.nan)
        bought = np.where(history.sellers_were_left[rows] == 1, held, np.nan)

        ask_share = pool.quantiles(asks / levels, _MEDIAN, 1.0)[..., 0]
        steps = pool.mean(np.log(asks / np.roll(asks, -1, axis=1)), 0.0)
        steps[:, -1] = 0
        expected_asks = levels * ask_share[pool.bands.clip(max=_BANDS - 1), _COLUMNS]
        # The priors are the server's standing buyer and its margin on market orders.
        markup = 1 + view.game.market_order_margin
        dumps = Side(
            pool.mean(held * np.isfinite(dumped), 0.3),
            pool.quantiles(dumped * rival_bids, PRICE_QUANTILES, -15 * np.log1p(-PRICE_QUANTILES)),
            pool.quantiles(dumped * volumes, VOLUME_QUANTILES, 1.0),
            np.full((_BANDS, OPEN_SLOTS), 1 / markup),
        )
        demand = Side(
            pool.mean(held * np.isfinite(bought), 0.3),
            pool.quantiles(bought * rival_asks / expected_asks, 1 - PRICE_QUANTILES, 0.95),
            pool.quantiles(bought * volumes, VOLUME_QUANTILES, 1.0),
            pool.mean((bought * prices / rival_asks).clip(1, markup), (1 + markup) / 2),
        )
        growth = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
        bids = pool.quantiles(held * rival_bids, np.array([0.25]), 3.0)[..., 0]
        return _Tables(edges, ask_share, growth, bids, dumps, demand)


class _Pool:
    """Statistics of a value by band and lead. Too few samples: of all bands, or else the prior."""

    def __init__(self, bands: NDArray[np.intp]) -> None:
        self.bands = bands
        members = self._by_lead(bands) == np.arange(_BANDS)[:, None, None]
        self._members = np.concatenate([members, np.ones_like(members[:1])])

    def mean(self, values: Floats, prior: float) -> Floats:
        samples, counts = self._samples(values)
        means = np.nansum(samples, axis=-1) / counts.clip(1)
        return self._trusted(means[..., None], counts, prior)[..., 0]

    def quantiles(self, values: Floats, shares: Floats, prior: Floats | float) -> Floats:
        samples, counts = self._samples(values)
        samples.sort(axis=-1)  # NaN goes last
        picked = np.take_along_axis(samples, (counts[..., None] * shares).astype(int), axis=-1)
        return self._trusted(picked, counts, prior)

    def _samples(self, values: Floats) -> tuple[Floats, NDArray[np.intp]]:
        samples = np.where(self._members, self._by_lead(values), np.nan)
        return samples, np.isfinite(samples).sum(axis=-1)

    @staticmethod
    def _by_lead(values: NDArray[np.number]) -> NDArray[np.number]:
        return np.reshape(values.T[_NEIGHBOURS], (OPEN_SLOTS, -1))

    @staticmethod
    def _trusted(statistics: Floats, counts: NDArray[np.intp], prior: Floats | float) -> Floats:
        enough = (counts >= _FEWEST_SAMPLES)[..., None]
        return np.where(enough[:-1], statistics[:-1], np.where(enough[-1], statistics[-1], prior))


def _of_bands(side: Side, bands: NDArray[np.intp], limits_per_mwh: Floats) -> Side:
    return Side(
        side.chance[bands], limits_per_mwh, side.volumes_mwh[bands], side.price_per_limit[bands]
    )
