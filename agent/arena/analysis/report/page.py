"""Fills the report's template, and writes it."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from agent.arena.analysis.amounts import figure
from agent.arena.analysis.figures import (
    accounts_table,
    forecasts_table,
    head_to_heads,
    standings_table,
    worlds_table,
)
from agent.arena.analysis.report import charts
from agent.arena.analysis.report.retrainings import retrainings_of
from agent.arena.analysis.report.sections import Sections, styles
from agent.arena.analysis.results import Results
from agent.arena.analysis.verdict import verdict
from agent.arena.arguments import Length
from agent.arena.storage.disk import as_csv, rewrite
from agent.arena.storage.games import lack_records
from agent.arena.storage.layout import REPORT, STANDINGS
from agent.arena.storage.manifest import seed_ranges
from agent.arena.storage.outcome import counted, distinct_faults


def write_report(results: Results) -> Path:
    """With a tournament's `standings.csv`. A report whose records have been deleted is left be."""
    path = results.folder / REPORT
    if path.exists() and lack_records(results.folder, results.games):
        return path
    if results.is_tournament:
        table = results.standings.reset_index()
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        rewrite(results.folder / STANDINGS, as_csv(list(table.columns), rows))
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
        forecast_errors=forecasts_table(results),
        sections=None if results.counted.empty else Sections(results),
        styles=styles(results),
        faults=distinct_faults(results.games).values(),
        worlds=worlds_table(results),
        standings=standings_table(results),
        head_to_heads=head_to_heads(results),
        retrainings=retrainings_of(results),
        length=_length(settings.timeslots),
        settings=_settings(results),
    )
    rewrite(path, page.encode())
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
    for label, parts in manifest.parameters.items():
        for role, values in parts.items():
            listed = ", ".join(f"{name}={value!r}" for name, value in values.items())
            rows.append(("parameters", f"{label}, {role}: {listed}"))
    if settings.sizes:
        rows.append(("sizes", ", ".join(map(str, settings.sizes))))
    if settings.seeds:
        rows += [("seeds", seed_ranges(settings.seeds)), ("timeslots", settings.timeslots)]
        rows += [("clock", settings.clock), ("rules", settings.rules)]
    rows += [
        ("server setting", f"{key}={value}") for key, value in settings.server_settings.items()
    ]
    rows += [("pooled from", folder) for folder in manifest.pooled_from]
    files = {"boot record": settings.boot_data, "weather": settings.weather}
    rows += [(name, Path(path).name) for name, path in files.items() if path]
    versions = ", ".join(f"{name} {version}" for name, version in manifest.versions.items())
    return [*rows, ("device", settings.device), ("begun", manifest.created), ("versions", versions)]
