"""The commands that read and forecast real markets' files."""
