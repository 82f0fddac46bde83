"""Works out when tariffs are published, which someone else's server does not say."""

import math
from dataclasses import replace

from bridge.messages import SlotReport
from strategies import Game
from strategies.market_rules import OFFICIAL, RULES
from strategies.read_only import read_only

_INTERVAL, _OFFSET = RULES["publication_hours"].key, RULES["publication_offset_hours"].key
_OFFICIAL_HOURS = round(OFFICIAL["publication_hours"])


class PublicationWatch:
    """Supposes the official times until it sees a publication at another."""

    def __init__(self, game: Game) -> None:
        self._told = _INTERVAL in game.rules
        self._last_timeslot: int | None = None
        self._first_hour: int | None = None
        self._spacing_hours = 0  # divides the time between any two publications that were seen

    def corrected(self, game: Game, report: SlotReport) -> Game:
        # The first timeslot always has a publication, and a dropped one's news comes with the next.
        follows_last = self._last_timeslot == report.timeslot - 1
        self._last_timeslot = report.timeslot
        if self._told or not (follows_last and _shows_publication(report, game.broker)):
            return game
        hour = game.epoch_hour(report.timeslot)
        self._first_hour = hour if self._first_hour is None else self._first_hour
        self._spacing_hours = math.gcd(self._spacing_hours, hour - self._first_hour)
        # One that changed nothing for us goes unseen, so a long gap does not show a long interval.
        interval = _OFFICIAL_HOURS
        if self._spacing_hours % _OFFICIAL_HOURS:
            interval = max(hours for hours in range(1, 25) if self._spacing_hours % hours == 0)
        if (interval, 0) == (game.publication_hours, game.hours_since_publication(report.timeslot)):
            return game
        found = {_INTERVAL: str(interval), _OFFSET: str(hour % interval)}
        return replace(game, rules=read_only({**game.rules, **found}))


def _shows_publication(report: SlotReport, broker: str) -> bool:
    """Only then do customers switch, tariffs get revoked, and rivals' new ones appear."""
    return bool(
        report.signups
        or set(report.revoked) - set(report.expired)
        or any(tariff.broker != broker for tariff in report.published)
    )
