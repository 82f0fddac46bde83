"""Plays on a server that someone else runs, at its pace."""
