"""Plays matches on the processor's cores."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from agent.simulator.market import DESK, check_seats, play
from forecaster.swarm import rules
from strategies import market_rules
from strategies.wholesale.learned.briefing import SOURCES as BIDDER_SOURCES
from wavetac_numba.compiling import kernel_inlining
from wavetac_numba.records import Records, blank

SOURCES = [
    *sorted(Path(__file__).parent.glob("*.py")),
    *BIDDER_SOURCES,
    Path(rules.__file__),
    Path(market_rules.__file__),
]
_PIECES_PER_THREAD = 4  # matches differ in cost


@kernel_inlining(*SOURCES)
def _play_all(desk: Records, episodes: Records, networks: Records, matches: Records) -> None:
    for index in range(len(matches)):
        play(desk[0], episodes[matches[index].episode], networks, matches[index])


def play_matches(episodes: Records, networks: Records, matches: Records, threads: int) -> None:
    """Fills in the matches' totals, which do not depend on the number of threads."""
    check_seats(matches, networks)

    def play_piece(piece: Records) -> None:
        _play_all(blank(DESK, 1), episodes, networks, piece)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(play_piece, np.array_split(matches, threads * _PIECES_PER_THREAD)))
