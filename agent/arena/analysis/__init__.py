"""Judging stored games: tables, statistics, the verdict and the report."""
