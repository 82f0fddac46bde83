"""The options that decide how a game goes: each one's flag and keyword, and its stored value.

`wavetac --help` loads this file, so it imports nothing heavy.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypedDict

import msgspec

from agent.arena.arguments import FilePath, existing_file, names_of, one_of, parse_pairs
from agent.arena.keywords import Option
from agent.broker.naming.objects import AnyBroker

# The bridge has these three too, but importing it would load NumPy.
_Places = Literal["denver", "chicago", "phoenix", "greensboro"]
_ForecastKinds = Literal["issued", "rotterdam", "hourly"]
_Clocks = Literal["lockstep", "stock"]
_RuleSets = Literal["1.9.0", "2014"]  # of strategies.market_rules, which loads NumPy too


class Conditions(msgspec.Struct, frozen=True, kw_only=True):
    """The checked values, which an experiment stores, compares and hands to each game."""

    clock: _Clocks = "lockstep"
    rivals: tuple[str, ...] = ()  # seated last. Here a command needs no run:
    boot_data: str | None = None  # a path
    weather: str | None = None  # a path
    device: str = "auto"
    state_log: bool = False
    place: _Places | None = None  # by default, the seed's
    forecasts: _ForecastKinds = "issued"
    rules: _RuleSets = "1.9.0"
    # The server's own properties, for the boot run too. They include those that `rules` stands for.
    server_settings: dict[str, str] = {}


def changes_in(options: Mapping[str, Any], simulated: bool = False) -> dict[str, str]:
    """The settings of `rules`, and `server_settings` on top. The simulator has fewer rules."""
    from strategies.market_rules import RULE_SETS, RULES, WHOLESALE_RULES, as_settings

    known = WHOLESALE_RULES if simulated else RULES
    chosen = RULE_SETS[options.get("rules") or "1.9.0"]
    changes = as_settings({name: value for name, value in chosen.items() if name in known})
    return dict(sorted((changes | (options.get("server_settings") or {})).items()))


def _server_settings(given: Mapping[str, object], _flag: str) -> dict[str, str]:
    from bridge.server_changes import check_allowed
    from strategies.market_rules import check_rules

    changes = {
        key: str(value).lower() if isinstance(value, bool) else str(value).strip()
        for key, value in sorted(given.items())
    }
    check_allowed(changes)
    check_rules(changes)
    return changes


Place = Annotated[
    _Places | None,
    Option(
        "Whose weather to play in. By default, seeds go round the first three.",
        check=one_of(_Places),
    ),
]
Forecasts = Annotated[
    _ForecastKinds | None,
    Option(
        "The kind of weather forecast. By default issued, as in the finals.",
        check=one_of(_ForecastKinds),
    ),
]
Rules = Annotated[
    _RuleSets | None,
    Option(
        "The market's rules. By default 1.9.0, today's. 2014 has those of the paper.",
        check=lambda given, flag: one_of(_RuleSets)(str(given), flag),
    ),
]
ServerSettings = Annotated[
    Mapping[str, object] | None,
    Option(
        "Changes to the server's own settings, by key, on top of the rules.",
        check=_server_settings,
        metavar="KEY=VALUE",
        flag="--set",
        typed_as=list[str],
        read=parse_pairs,
    ),
]
Device = Annotated[
    str,
    Option(
        "Where wavelet networks train: auto, cpu or cuda.",
        "auto",
        one_of(Literal["auto", "cpu", "cuda"]),
        "NAME",
    ),
]


class WorldOptions(TypedDict, total=False):
    place: Place
    forecasts: Forecasts
    rules: Rules
    server_settings: ServerSettings


class SetupOptions(TypedDict, total=False):
    rivals: Annotated[
        Sequence[AnyBroker],
        Option(
            "Further brokers, which sit in the last seats of every game.",
            (),
            lambda brokers, _: names_of(brokers),
            "BROKER",
            flag="--rival",
            typed_as=list[str],
        ),
    ]
    boot_data: Annotated[
        FilePath | None,
        Option(
            "A boot record to start from, in place of each seed's.",
            check=existing_file,
            metavar="FILE",
            typed_as=Path,
        ),
    ]
    weather: Annotated[
        FilePath | None,
        Option(
            "A weather file: EPW, TMY3, the weather server's XML or a state log.",
            check=existing_file,
            metavar="FILE",
            typed_as=Path,
        ),
    ]
    device: Device


class ClockOptions(TypedDict, total=False):
    clock: Annotated[
        _Clocks,
        Option(
            "lockstep goes on once every broker has acted; stock takes 5 s a timeslot.",
            "lockstep",
            one_of(_Clocks),
        ),
    ]
    state_log: Annotated[
        bool, Option("Keep the server's state log and full logs, which are large.", False)
    ]
