"""From a history to the numbers that models learn from.

An *origin* is the first hour that a forecast does not know; lead 1 is that hour. Each origin's
values are measured against the week before it, then passed through asinh. So a model carries over
from one price level to another, spikes do not dominate a fit, and zero and negative prices need
no special care.
"""

from __future__ import annotations

from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from forecaster.features.ranks import RankScale
from forecaster.features.scales import Scales, median_and_spread
from forecaster.features.supply_curve import supply_features
from forecaster.history import DAY, WEEK, Floats, History

Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Real = TypeVar("Real", bound=np.floating)

WINDOW = WEEK + DAY
"""Hours before an origin that its features see one by one."""
MONTH = 4 * WEEK
"""Hours before an origin that its features see at all."""
SPREAD_SHARE = 0.3
"""The last week's share in an origin's unit; the rest is the whole history's."""
UNIT_IN_SPREADS = 1.7
INPUT_LIMIT = 6.0
"""Inputs are clipped at this many standard deviations, so one bad entry cannot run away."""
OVERSHOOT = 0.25
"""How far a forecast may go past the extremes seen so far, as a share of their distance."""
FADINGS = (0.75, 0.9)
"""Of each earlier day's weight, in two means of the same hour."""
FEWEST_READ_TARGETS = 7


class Samples:
    """Features of every pair of an origin and a lead. No feature reads a value from its origin on.

    Arrays are laid out as (origin, lead, feature), without the axes that do not apply.
    With `rank_days`, values are squashed by their rank among those of so many days.
    """

    def __init__(
        self, history: History, origins: Integers, leads: range, scales: Scales, rank_days: int = 0
    ) -> None:
        self.history, self.origins, self.scales = history, origins, scales
        self.leads = np.asarray(leads)
        window = self._windows(history.values, 0)
        self._lowest = np.minimum(scales.lowest, window.min(axis=1))[:, None]
        self._highest = np.maximum(scales.highest, window.max(axis=1))[:, None]
        self.center, spread = median_and_spread(window[:, DAY:])
        self.unit = UNIT_IN_SPREADS * (SPREAD_SHARE * spread + (1 - SPREAD_SHARE) * scales.spread)
        self._ranks = None
        if rank_days:
            self._ranks = RankScale(self._standard(history.values[self._last_days(rank_days)]))
        self.past = self.squash(window)
        self.target_hours = origins[:, None] + self.leads - 1
        self.hour_of_week = (history.first_hour + self.target_hours) % WEEK

    def __len__(self) -> int:
        return len(self.origins)

    @cached_property
    def targets(self) -> Singles:
        return self.squash(self.history.values[self.target_hours])

    @cached_property
    def is_read(self) -> NDArray[np.bool_]:
        """Which targets to learn from. A lead that has next to no others keeps its filled ones."""
        read = ~self.history.filled[self.target_hours]
        return np.asarray(read | (read.sum(axis=0) < FEWEST_READ_TARGETS))

    @property
    def read_targets(self) -> Singles:
        """NaN where there is nothing to learn."""
        return np.where(self.is_read, self.targets, np.float32(np.nan))

    @property
    def age_days(self) -> Floats:
        return np.asarray((self.origins[-1] - self.origins) / DAY, dtype=np.float64)

    @property
    def is_daily(self) -> bool:
        """Whether the origins are whole days apart, so that a lead is also an hour of the day."""
        return len(self) > 1 and not (np.diff(self.origins) % DAY).any()

    def restore(self, squashed: NDArray[np.floating]) -> Floats:
        """Back to the series' own units, no further than a little past anything seen so far."""
        # Both scales set a limit: beyond a spike, a short squashed step is a long way in fact.
        squashed_limits = _widened(self.squash(self._lowest), self.squash(self._highest))
        bounded = np.clip(squashed.astype(np.float64), *squashed_limits)
        # Only an input, such as a storm, gives reason to expect that a floor will break.
        if self._ranks and not self.history.known_ahead.shape[1]:
            values = self.center[:, None] + self.unit[:, None] * self._ranks.likely(bounded)
        else:
            values = self.stretch(bounded)
        low, high = _widened(self._lowest, self._highest)
        low = np.where(self._lowest < 0, low, np.maximum(low, 0))
        return np.asarray(np.clip(values, low, high), dtype=np.float64)

    def stretch(self, squashed: NDArray[np.floating]) -> Floats:
        """The inverse of `squash`, with none of `restore`'s caution."""
        exact = squashed.astype(np.float64)
        standard = self._ranks.stretch(exact) if self._ranks else np.sinh(exact)
        return np.asarray(self.center[:, None] + self.unit[:, None] * standard)

    def squash(self, values: Floats) -> Singles:
        """`values` has a row for each origin."""
        standard = self._standard(values)
        if self._ranks:
            return self._ranks.squash(standard).astype(np.float32)
        return np.asarray(np.arcsinh(standard.astype(np.float32)), dtype=np.float32)

    def days_back(self, days: int) -> Singles:
        """The value at the target's hour of the day, on the latest day that has it, or earlier."""
        return self.past[:, self._same_hour - DAY * (days - 1)]

    @property
    def neighbours(self) -> tuple[Singles, Singles]:
        """The values on either side of `days_back(1)`, as far as they are known."""
        after = np.minimum(self._same_hour + 1, WINDOW - 1)
        return self.past[:, self._same_hour - 1], self.past[:, after]

    @property
    def week_back(self) -> Singles:
        return self.past[:, WINDOW + self.leads - 1 - WEEK]

    @property
    def week_profile(self) -> Singles:
        """The last week's mean at the target's hour of the day."""
        return daily_profile(self.past)[:, (self.leads - 1) % DAY]

    @cached_property
    def is_holiday(self) -> NDArray[np.bool_]:
        return self._holiday(self.target_hours)

    @cached_property
    def lags(self) -> Singles:
        """What the series' own past says about one target hour."""
        past, last_day = self.past, self.past[:, -DAY:]
        profile = daily_profile(past)
        return self.stack(
            self.days_back(1),
            self.days_back(2),
            self.days_back(3),
            self.week_back,
            self.week_profile,
            *self.neighbours,
            *(past[:, [-hours]] for hours in (1, 2, 3, DAY + 1, WEEK + 1)),
            profile[:, [-1]],
            last_day.min(axis=1, keepdims=True),
            last_day.max(axis=1, keepdims=True),
            last_day.mean(axis=1, keepdims=True),
            past[:, -2 * DAY : -DAY].mean(axis=1, keepdims=True),
            self.squash(self._month_level[:, None]),
        )

    @cached_property
    def day_types(self) -> Singles:
        """Saturday, Sunday or holiday, and Friday; then the rest days among the latest lags."""
        day = self.hour_of_week // DAY
        back = DAY * ((self.leads - 1) // DAY + 1)
        day_before = (self.hour_of_week - back) % WEEK // DAY
        return self.stack(
            (day == 5) & ~self.is_holiday,
            (day == 6) | self.is_holiday,
            day == 4,
            day_before == 5,
            (day_before == 6) | self._holiday(self.target_hours - back),
        )

    @cached_property
    def clock(self) -> Singles:
        angle = (self.hour_of_week % DAY * (2 * np.pi / DAY)).astype(np.float32)
        return self.stack(*(wave(k * angle) for k in (1, 2) for wave in (np.sin, np.cos)))

    @cached_property
    def inputs(self) -> Singles:
        """What the other columns say about one target hour."""
        columns: list[Singles] = []
        target = WINDOW + self.leads - 1
        for window, level in self.input_windows:
            profile = daily_profile(window)
            columns += [
                window[:, self._same_hour],
                window[:, [WINDOW - 1]],
                window[:, WINDOW - DAY : WINDOW].mean(axis=1, keepdims=True),
            ]
            if window.shape[1] > WINDOW:
                columns += [
                    window[:, target],
                    window[:, target - 1],
                    window[:, np.minimum(target + 1, target[-1])],
                    window[:, target - WEEK],
                    window[:, self._same_hour - DAY],
                    profile[:, (self.leads - 1) % DAY],
                    window[:, WINDOW:].mean(axis=1, keepdims=True),
                    level,
                ]
        return self.stack(*columns)

    @property
    def plain_inputs(self) -> Singles:
        """Each input at the target hour if known ahead, else at that hour of the latest day."""
        target = WINDOW + self.leads - 1
        return self.stack(
            *(
                level + window[:, target if window.shape[1] > WINDOW else self._same_hour]
                for window, level in self.input_windows
            )
        )

    @cached_property
    def local(self) -> Singles:
        """The usual features of one target hour."""
        return np.concatenate([self.lags, self.day_types, self.clock, self.inputs], axis=2)

    @cached_property
    def wider(self) -> Singles:
        """The local features, and what the last month adds to them."""
        hours = self._last_days(MONTH // DAY)
        month = self.squash(self.history.values[hours])
        same_hour = month.reshape(len(self), -1, DAY)[..., (self.leads - 1) % DAY]
        ages = np.arange(same_hour.shape[1], dtype=np.float32)[::-1]
        columns = [np.average(same_hour, 1, fading**ages) for fading in FADINGS]
        if count := self.history.known_ahead.shape[1]:
            inputs = np.column_stack(self._standard_inputs[:count]).astype(np.float32)
            known, coming = inputs[hours], inputs[self.target_hours]
            for span in (WEEK, MONTH):
                columns += supply_features(month[:, -span:], known[:, -span:], coming, self.leads)
        return np.concatenate([self.local, self.stack(*columns)], axis=2)

    @cached_property
    def whole_days(self) -> Singles:
        """Whole days of values and inputs, which all the leads of an origin share."""
        profile = daily_profile(self.past)
        blocks = [self.past[:, -2 * DAY :], self.past[:, DAY : 2 * DAY], profile]
        for window, level in self.input_windows:
            blocks += [window[:, WINDOW - DAY : WINDOW + DAY], level]
        return np.concatenate([*blocks, self.day_types[:, self.leads.size // 2]], axis=1)

    def stack(self, *columns: NDArray[np.generic]) -> Singles:
        """Features side by side. A column with one value for each origin serves every lead."""
        stacked = np.empty((len(columns), len(self), len(self.leads)), dtype=np.float32)
        for row, column in zip(stacked, columns, strict=True):
            row[:] = column
        return np.moveaxis(stacked, 0, 2)

    @cached_property
    def input_windows(self) -> list[tuple[Singles, Singles]]:
        """Each input against its mean of the last week, and that mean."""
        windows = []
        for index, standard in enumerate(self._standard_inputs):
            reach = int(self.leads[-1]) if index < self.history.known_ahead.shape[1] else 0
            window = self._windows((standard / 2).astype(np.float32), reach)
            level = window[:, DAY:WINDOW].mean(axis=1, keepdims=True)
            windows.append((window - level, level))
        return windows

    @cached_property
    def _standard_inputs(self) -> list[Floats]:
        """Those known ahead, then those observed."""
        columns = [*self.history.known_ahead.T, *self.history.observed.T]
        sizes = zip(columns, self.scales.input_means, self.scales.input_spreads, strict=True)
        return [
            np.clip((x - mean) / spread, -INPUT_LIMIT, INPUT_LIMIT) for x, mean, spread in sizes
        ]

    @property
    def _month_level(self) -> Floats:
        """The mean level of the last four weeks, towards which an unusual week tends to return."""
        spread = self.scales.spread * UNIT_IN_SPREADS
        tamed = np.arcsinh((self.history.values - self.scales.level) / (2 * spread))
        sums = np.concatenate([[0.0], np.cumsum(tamed)])
        starts = np.maximum(self.origins - MONTH, 0)
        mean = (sums[self.origins] - sums[starts]) / (self.origins - starts)
        return np.asarray(self.scales.level + 2 * spread * np.sinh(mean), dtype=np.float64)

    @property
    def _same_hour(self) -> Integers:
        return np.asarray(WINDOW - DAY + (self.leads - 1) % DAY, dtype=np.int64)

    def _windows(self, column: NDArray[Real], ahead: int) -> NDArray[Real]:
        # The first day stands in for the day before it, so that one week of history is enough.
        padded = np.concatenate([column[:DAY], column])
        views = np.lib.stride_tricks.sliding_window_view(padded, WINDOW + ahead)
        return views[self.origins - WEEK]

    def _last_days(self, days: int) -> Integers:
        """The hours before each origin. The first week stands in for the weeks before it."""
        hours = self.origins[:, None] + np.arange(-DAY * days, 0)
        return np.where(hours < 0, hours % WEEK, hours)

    def _standard(self, values: Floats) -> Floats:
        return np.asarray(np.clip((values - self.center[:, None]) / self.unit[:, None], -1e6, 1e6))

    def _holiday(self, hours: Integers) -> NDArray[np.bool_]:
        flags = np.append(self.history.holidays, False)
        return np.asarray(flags[np.minimum(hours, len(flags) - 1)])


def _widened(low: NDArray[Real], high: NDArray[Real]) -> tuple[NDArray[Real], NDArray[Real]]:
    room = OVERSHOOT * (high - low)
    return np.asarray(low - room), np.asarray(high + room)


def daily_profile(windows: Singles) -> Singles:
    return np.asarray(windows[:, DAY:WINDOW].reshape(-1, 7, DAY).mean(axis=1))
