"""Boot records: the two weeks of warm-up that every game starts from."""

from bridge.boot.cache import boot_for_game, boot_record
from bridge.boot.record_check import check_boot_record

__all__ = ["boot_for_game", "boot_record", "check_boot_record"]
