"""Repeat the experiments of the papers."""
