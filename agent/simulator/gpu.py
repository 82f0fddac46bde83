"""Plays matches on a GPU, a thread for each, with the functions that the processor runs."""

import warnings

from numba import cuda

from agent.simulator.market import DESK, check_seats, play
from wavetac_numba.records import Records, blank

_BLOCK_THREADS = 32


def play_one_each(desks: Records, episodes: Records, networks: Records, matches: Records) -> None:
    index = cuda.grid(1)
    if index < len(matches):
        play(desks[index], episodes[matches[index].episode], networks, matches[index])


_kernel = cuda.jit(play_one_each)


def play_matches(episodes: Records, networks: Records, matches: Records) -> None:
    """Fills in the matches' totals."""
    check_seats(matches, networks)
    desks = cuda.to_device(blank(DESK, len(matches)))
    played = cuda.to_device(matches)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*Grid size")  # the batch is the user's choice
        launch = _kernel[-(-len(matches) // _BLOCK_THREADS), _BLOCK_THREADS]
    launch(desks, cuda.to_device(episodes), cuda.to_device(networks), played)
    played.copy_to_host(matches)
