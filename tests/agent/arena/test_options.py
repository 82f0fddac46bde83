"""An option is declared once, and serves a command, a function and a type checker."""

import subprocess
import sys
from dataclasses import fields
from inspect import signature
from typing import Unpack

import pytest
import typer
from msgspec.structs import asdict
from typer.testing import CliRunner

import wavetac
from agent.arena import conditions, options
from agent.arena.keywords import checked, keywords_in
from agent.arena.runners.run import RunOptions
from agent.arena.storage.settings import Settings
from agent.cli import app
from agent.cli.flags import with_flags


@pytest.mark.parametrize("name", ["compare", "play", "tournament", "tune", "join", "reproduce"])
def test_a_command_and_its_function_have_the_same_options_and_defaults(name):
    flags = {each.name: each.default for each in typer.main.get_command(app).commands[name].params}
    for keyword in signature(getattr(wavetac, name)).parameters.values():
        if keyword.kind is keyword.KEYWORD_ONLY and keyword.name not in ("progress", "note"):
            assert (flags[keyword.name] or None) == (keyword.default or None)


def test_every_option_of_a_tournament_reaches_its_games():
    used = {"out", *Settings.__struct_fields__, *(field.name for field in fields(RunOptions))}
    assert {
        *options.TournamentOptions.__annotations__,
        *options.CompareOptions.__annotations__,
    } <= used


def test_each_condition_is_stored_with_the_default_of_its_option():
    groups = conditions.WorldOptions, conditions.SetupOptions, conditions.ClockOptions
    stored = asdict(conditions.Conditions())
    defaults = checked([each for it in groups for each in keywords_in(it.__annotations__)], {})
    assert defaults.keys() == stored.keys()
    assert {key: stored[key] if it is None else it for key, it in defaults.items()} == stored


def test_a_command_takes_a_group_of_options_or_single_ones():
    got, commands = [], typer.Typer()

    @commands.command()
    @with_flags
    def train(*, device: conditions.Device, **world: Unpack[conditions.WorldOptions]):
        got.append((device, world))

    CliRunner().invoke(commands, ["--place", "denver", "--set", "a.b.c= 1"], catch_exceptions=False)
    world = {"place": "denver", "forecasts": None, "rules": None, "server_settings": {"a.b.c": "1"}}
    assert got == [("auto", world)]
    assert "unknown device 'tpu'" in str(CliRunner().invoke(commands, ["--device=tpu"]).exception)


def test_a_keyword_of_another_function_is_refused():
    with pytest.raises(TypeError, match=r"play\(\) got an unexpected keyword argument 'seeds'"):
        wavetac.play("full", seeds=[1])


@pytest.mark.parametrize(
    "given", [{"jobs": "2"}, {"jobs": 1.5}, {"timeslots": "long"}, {"tape": -1}]
)
def test_a_value_of_the_wrong_kind_names_its_keyword(given):
    with pytest.raises(ValueError, match=f"is `{next(iter(given))}`"):
        wavetac.compare(**given)


def test_the_commands_load_without_numpy():
    script = "import sys, agent.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
