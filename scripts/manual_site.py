"""MkDocs hooks: they write the reference from the code, and take in the pages outside docs/."""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from agent.cli import app

ROOT = Path(__file__).parents[1]
PUBLIC_MODULES = (
    *("wavetac", "forecaster", "forecaster.series", "forecaster.models", "forecaster.swarm"),
    "forecaster.wavelet_regressor",
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {"commands.md": "\n".join(_commands()), "api.md": "\n".join(_api())}
    for path in (*ROOT.glob("*.md"), *ROOT.glob("examples/*.*")):
        name = path.relative_to(ROOT).as_posix()
        pages["index.md" if name == "README.md" else name] = path.read_text(encoding="utf-8")
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, page: Any, **_: object) -> str:
    """Links are written for the repository, where docs/ is a folder of its own."""
    if not page.file.src_uri.startswith("examples/"):
        markdown = markdown.replace("](../", "](")
    return re.sub(r"\]\((\.\./)?docs/", r"](\1", markdown)


def _commands() -> Iterator[str]:
    yield "# Commands\n"
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        context = command.context_class(command, info_name=f"wavetac {name}")
        usage = " ".join(command.collect_usage_pieces(context))
        yield f"## {name}\n\n```\nwavetac {name} {usage}\n```\n\n{command.help}\n"
        for parameter in command.params:
            if described := parameter.get_help_record(context):
                yield "- `{}`: {}".format(*described)
        yield ""


def _api() -> Iterator[str]:
    yield "# Python API\n"
    described = set()
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            found = getattr(module, name)
            if getattr(found, "__name__", None) == name:
                path = f"{found.__module__}.{name}"
                if path not in described:
                    yield f"::: {path}\n    options:\n      heading: {module.__name__}.{name}\n"
                described.add(path)
