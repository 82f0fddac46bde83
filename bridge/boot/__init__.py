"""Boot records: the two weeks of warm-up that every game starts from."""

from bridge.boot.cache import boot_for_game, boot_record
from bridge.boot.record_check import check_boot_record
from bridge.weather.worlds import SEASONS, first_day, season

__all__ = ["SEASONS", "boot_for_game", "boot_record", "check_boot_record", "first_day", "season"]
