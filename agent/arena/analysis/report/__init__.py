"""`report.html`: one file, with no script and nothing to fetch."""

from agent.arena.analysis.report.page import write_report

__all__ = ["write_report"]
