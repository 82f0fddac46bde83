"""What Power TAC's weather server sends: dated reports, and the forecasts made with them."""

from datetime import datetime
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree
from numpy.typing import NDArray

from bridge.weather.forecasts import day_of_forecasts
from bridge.weather.measured import HOUR, HOURS, MOST_HOURS, Weather
from bridge.weather.readings import checked, number

_ATTRIBUTES = ("temp", "windspeed", "winddir", "cloudcover")
_VALUES = 'temp="{:.1f}" windspeed="{:.2f}" winddir="{:.0f}" cloudcover="{:.3f}"'
_EXTREME_C = 50  # the customers' tables end at plus and minus this, and they throw beyond it


def as_server_xml(weather: Weather, start: datetime, days: int, seed: int) -> str:
    """A file for the server's `weatherData`, with the weather that we would serve it."""
    times = [f"{start + hour * HOUR:%Y-%m-%d %H:%M}" for hour in range((days + 1) * HOURS)]
    reports = (
        f'<weatherReport date="{times[hour]}" {attributes(*row)}/>\n'
        for hour, row in enumerate(weather.observed(start, days * HOURS))
    )
    midnights = (start + day * HOURS * HOUR for day in range(days))
    by_hour = (made for day in midnights for made in day_of_forecasts(weather, day, seed).tolist())
    forecasts = (
        f'<weatherForecast id="{ahead}" origin="{times[hour]}" date="{times[hour + ahead]}" '
        f"{attributes(*row)}/>\n"
        for hour, made in enumerate(by_hour)
        for ahead, row in enumerate(made, start=1)
    )
    return (
        f"<data><weatherReports>\n{''.join(reports)}</weatherReports>"
        f"<weatherForecasts>\n{''.join(forecasts)}</weatherForecasts></data>\n"
    )


def read_server_xml(text: str) -> Weather:
    try:
        root = ElementTree.fromstring(text)
    except (ParseError, DefusedXmlException) as error:
        raise ValueError(f"its XML is cut short or damaged ({error})") from error
    reports: dict[datetime, list[float]] = {}
    for report in root.iterfind(".//{*}weatherReport"):
        time = _time(report, "date")
        values = _values(report, f"the report for {time}")
        if not np.array_equal(reports.setdefault(time, values), values, equal_nan=True):
            raise ValueError(f"it has two different reports for {time}: keep one location")
    if not reports:
        raise ValueError("it has no <weatherReport>, so it is not the weather server's XML")
    start, end = min(reports), max(reports)
    count = (end - start) // HOUR + 1
    if count > MOST_HOURS:
        raise ValueError(f"its reports run from {start} to {end}, over the limit of ten years")
    times = [start + row * HOUR for row in range(count)]
    hours = np.array([reports.get(time, [np.nan] * len(_ATTRIBUTES)) for time in times])
    hours = checked(hours, [f"the report for {time}" for time in times])
    return Weather(hours, start, _forecasts(root, start, count))


def attributes(temperature: float, *others: float) -> str:
    return _VALUES.format(min(max(temperature, -_EXTREME_C), _EXTREME_C), *others)


def _forecasts(root: Element, start: datetime, count: int) -> NDArray[np.float64] | None:
    elements = root.findall(".//{*}weatherForecast")
    if not elements:
        return None
    forecasts = np.full((count, HOURS, len(_ATTRIBUTES)), np.nan)
    for element in elements:
        origin = _time(element, "origin")
        row, lead = (origin - start) // HOUR, (_time(element, "date") - origin) // HOUR
        if 0 <= row < count and 1 <= lead <= HOURS:
            forecasts[row, lead - 1] = _values(element, f"a forecast made at {origin}")
    for row, lead, _ in np.argwhere(~np.isfinite(forecasts))[:1].tolist():
        raise ValueError(
            f"it lacks the forecast made at {start + row * HOUR} for {lead + 1} h ahead: "
            "give all 24 for each report, or none"
        )
    return forecasts


def _time(element: Element, attribute: str) -> datetime:
    text = element.get(attribute, "").strip()
    try:
        time = datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise ValueError(f"it has {attribute}={text[:40]!r}: write YYYY-MM-DD HH:00") from None
    if time.minute or time.second:
        raise ValueError(f"it has {attribute}={text!r}, which is not on the hour")
    return time


def _values(element: Element, place: str) -> list[float]:
    return [number(element.get(name, ""), place) for name in _ATTRIBUTES]
