"""Storing an experiment: its settings, its manifest and its finished games."""
