"""Which broker takes which login name. A stock server seats a name by its place in --brokers."""

from collections import Counter
from collections.abc import Sequence

from agent.arena.game import SeatResult
from agent.arena.storage.outcome import LostSeat, Outcome


def names_for_next(
    labels: Sequence[str], names: Sequence[str], played: Sequence[Outcome]
) -> list[str]:
    """One for each label: its own, unless the server's list stands still and the seats are uneven.

    A server that changes the order itself is left to it, since two alternations would cancel.
    """
    orders = [[seat.login for seat in _in_seat_order(game)] for game in played]
    orders = [order for order in orders if set(order) == set(names)]
    if len(orders) < 2 or orders[-1] != orders[-2]:
        return list(names)
    counting = (_in_seat_order(game) for game in played if not game.why_void)
    had = Counter((seat.broker, n) for seats in counting for n, seat in enumerate(seats))
    turns = ([*names[turn:], *names[:turn]] for turn in range(len(names)))

    def repeats(taken: list[str]) -> int:
        return sum(had[pair] for pair in zip(labels, map(orders[-1].index, taken), strict=True))

    return min(turns, key=repeats)


def _in_seat_order(game: Outcome) -> list[SeatResult | LostSeat]:
    seats: list[SeatResult | LostSeat] = [*game.seats, *game.lost]
    return sorted((seat for seat in seats if seat.number), key=lambda seat: seat.number or 0)
