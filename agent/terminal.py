"""Lines for the user's terminal."""

import sys


def say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)  # the bar diverts sys.stderr above itself


def printable(line: str) -> str:
    """Names come from users and from other people's servers, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in line)
