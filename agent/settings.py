"""What an agent process is told at its start."""

import msgspec


class AgentSettings(msgspec.Struct, frozen=True):
    broker: str  # as typed, such as enhanced:price=yesterday
    seed: int
    seat: int
    device: str
    folder: str  # the Java broker's; the records go there too
