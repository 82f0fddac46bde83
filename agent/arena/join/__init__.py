"""Plays on a server that someone else runs, at its pace."""

from agent.arena.join.login import Login
from agent.arena.join.session import join

__all__ = ["Login", "join"]
