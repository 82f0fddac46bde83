"""The names of a results folder's files."""

GAMES = "games"
RESULT = "result.json"  # in each game's folder
PROFITS = "profits.csv"
FLAGS = "flags.csv"
STANDINGS = "standings.csv"
REPORT = "report.html"
