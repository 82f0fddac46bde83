"""Games, experiments and their results."""

import sys

from agent.arena.earlier_names import EarlierNames

sys.meta_path.insert(0, EarlierNames())
