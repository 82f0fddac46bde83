"""What the user says about a file, where the file itself cannot."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from forecaster.series.errors import SeriesError, quoted

STEPS_AN_HOUR = {"15min": 4, "30min": 2, "1h": 1}
STEP_NAMES = {4: "quarter-hour", 2: "half-hour", 1: "hour"}
_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "stamps": ("beginning", "ending"),
    "trailing_zeros": ("keep", "drop"),
    "fill": ("previous", "gaps"),
    "combine": ("sum", "mean"),
    "step": tuple(STEPS_AN_HOUR),
}


@dataclass(frozen=True)
class Hints:
    time_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    stamps: str | None = None
    timezone: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    trailing_zeros: str | None = None
    fill: str | None = None
    step: str | None = None
    file_timezone: str | None = None
    combine: str | None = None

    @property
    def values_hold(self) -> bool:
        """Whether each value lasts until the next."""
        return self.fill == "previous"

    @property
    def written_zone(self) -> str | None:
        """The zone of the times that have no UTC offset."""
        return self.file_timezone or self.timezone

    @property
    def steps_an_hour(self) -> int:
        return STEPS_AN_HOUR[self.step or "1h"]

    @property
    def step_name(self) -> str:
        return STEP_NAMES[self.steps_an_hour]

    def __post_init__(self) -> None:
        for field, choices in _CHOICES.items():
            if (given := getattr(self, field)) not in (None, *choices):
                flag = field.replace("_", "-")
                raise SeriesError(f"--{flag} takes {' or '.join(choices)}, not {quoted(given)}")
        for flag, zone in (("timezone", self.timezone), ("file-timezone", self.file_timezone)):
            try:
                ZoneInfo("UTC" if zone is None else zone)
            except (KeyError, ValueError, OSError):
                raise SeriesError(
                    f"--{flag} takes a name such as UTC or Europe/Berlin, not {quoted(zone)}"
                ) from None
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
            except (LookupError, ValueError):
                raise SeriesError(
                    f"--encoding takes a name such as cp1252, not {quoted(self.encoding)}"
                ) from None
