"""What an agent process is told at its start."""

import msgspec

# What the agent leaves in its folder for the game's result.
FAULT_FILE = "fault.txt"  # the traceback of a part's first exception
STACK_FILE = "stack.txt"  # where it stood when it got SIGUSR1


class AgentSettings(msgspec.Struct, frozen=True):
    broker: str  # as typed, such as enhanced:price=yesterday
    seed: int
    seat: int
    device: str
    folder: str  # the Java broker's; the records go there too
    keep_tape: bool = False
