"""`python -m wavetac` is the command, for use under a profiler or a debugger."""

from agent.cli import main

main()
