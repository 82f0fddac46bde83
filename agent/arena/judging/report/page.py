"""Fills the report's template."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from agent.arena.judging.report import charts
from agent.arena.judging.report.sections import Sections, styles
from agent.arena.judging.results import Results
from agent.arena.judging.verdict import accounts_table, figure, verdict, worlds_table
from agent.arena.storing.disk import write_atomically
from agent.arena.storing.manifest import seed_ranges
from agent.arena.storing.outcome import counted, distinct_faults
from agent.arena.storing.settings import Length
from agent.arena.storing.store import REPORT


def write_report(results: Results) -> Path:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(figure=figure, frame=charts)
    settings = results.manifest.settings
    page = templates.get_template("report.html.jinja").render(
        results=results,
        verdict=verdict(results),
        games_played=counted(len(results.games), "game"),
        accounts=accounts_table(results),
        sections=Sections(results) if results.games else None,
        styles=styles(results),
        faults=distinct_faults(results.games).values(),
        worlds=worlds_table(results),
        length=_length(settings.timeslots),
        settings=_settings(results),
    )
    path = results.folder / REPORT
    write_atomically(path, page.encode())
    return path


def _length(timeslots: Length | None) -> str:
    if timeslots is None:
        return ""
    return " of official length" if timeslots == "official" else f" of {timeslots:,} timeslots"


def _settings(results: Results) -> list[tuple[str, object]]:
    manifest, settings = results.manifest, results.manifest.settings
    rows: list[tuple[str, object]] = [("command", settings.command)]
    rows += [("broker", broker) for broker in settings.brokers]
    rows += [("rival", rival) for rival in settings.rivals]
    if settings.seeds:
        rows += [("seeds", seed_ranges(settings.seeds)), ("timeslots", settings.timeslots)]
        rows += [("clock", settings.clock)]
    rows += [
        ("server setting", f"{key}={value}") for key, value in settings.server_settings.items()
    ]
    files = {"boot record": settings.boot_data, "weather": settings.weather}
    rows += [(name, Path(path).name) for name, path in files.items() if path]
    versions = ", ".join(f"{name} {version}" for name, version in manifest.versions.items())
    return [*rows, ("device", settings.device), ("begun", manifest.created), ("versions", versions)]
