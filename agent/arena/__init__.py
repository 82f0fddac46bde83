"""Games, experiments and their results."""
