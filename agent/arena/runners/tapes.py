"""How many timeslots of a game its seats keep on tape."""

from agent.arena.game import GameSpec
from agent.arena.options import TapeLength
from agent.arena.runners.tracker import GAME_MEGABYTES
from agent.broker.tape import BYTES_PER_SLOT
from strategies.units import WEEK

# Generous sizes of the other records, in bytes a timeslot.
_MARKET_BYTES, _ANY_SEAT_BYTES, _OUR_SEAT_BYTES = 900, 750, 2700


def tape_slots(spec: GameSpec, asked: TapeLength, one_of_many: bool) -> int:
    """By default, what the game's 20 MB have room for, and at most a week if it is one of many."""
    if asked is not None:
        return spec.timeslots if asked == "all" else asked
    entrants = spec.entrants
    ours = sum(not entrant.is_outside for entrant in entrants)
    slot_bytes = _MARKET_BYTES + _ANY_SEAT_BYTES * len(entrants) + _OUR_SEAT_BYTES * ours
    room_bytes = GAME_MEGABYTES * 10**6 - spec.timeslots * slot_bytes
    fitting = max(0, room_bytes // (BYTES_PER_SLOT * max(ours, 1)))
    return min(fitting, WEEK if one_of_many else spec.timeslots)
