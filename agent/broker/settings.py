"""What an agent process is told for each game."""

import msgspec

# What the agent leaves in its folder for the game's result.
LOG_FILE = "agent.log"
DONE_FILE = "done"  # from an agent that stays, once its records are closed
FAULT_FILE = "fault.txt"  # the traceback of a part's first exception
STACK_FILE = "stack.txt"  # where it stood when it got SIGUSR1
REFUSALS_FILE = "refusals.txt"  # a line for each kind of move that was refused
REMARKS_FILE = "remarks.txt"  # a line for each thing that the user should know, though no fault
RETRAININGS_FILE = "retrainings.csv"  # of the price model


class AgentSettings(msgspec.Struct, frozen=True):
    broker: str  # as typed, such as mine@enhanced:price=yesterday
    seed: int
    seat: int
    device: str
    folder: str  # the Java broker's; the records go there too
    tape_slots: int = 0
    own_code: dict[str, bytes] = {}
    server_settings: dict[str, str] = {}  # only for a remark: no part is told the secret ones
    debugger: bool = False  # whether someone is there to answer a breakpoint
    stays: bool = False  # for further games
    keeps_market: bool = False  # what it sees of the market's tables, if the server writes us none
