"""Playing one game: the server, our brokers' seats, and other teams' brokers."""

from agent.arena.game.playing import Game, play_game
from agent.arena.game.spec import GameResult, GameSpec, SeatResult

__all__ = ["Game", "GameResult", "GameSpec", "SeatResult", "play_game"]
