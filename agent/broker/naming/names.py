"""Who a name stands for: one of our brokers or an outside one, and the label that results use."""

import os
import re
import shlex
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count, pairwise
from pathlib import PurePath

from agent.broker.naming.recipes import Recipe, is_recipe, parse_recipe

RUN = "run:"
_LONGEST_LABEL = 100
_LONGEST_SHORT_NAME = 30


@dataclass(frozen=True)
class Entrant:
    label: str  # or else the whole name as typed
    text: str  # a recipe, or an outside broker's jar or command
    is_outside: bool

    @property
    def recipe(self) -> Recipe:
        return parse_recipe(self.text)


def entrant(name: str) -> Entrant:
    """Read `[LABEL@]RECIPE`, `[LABEL@]FILE.jar` or `[LABEL@]run:COMMAND`."""
    label, at, text = name.partition("@")
    if not at or _is_whole(name):
        label, text = name, name
    elif not label.strip() or len(label) > _LONGEST_LABEL:
        raise ValueError(f"a label, before the @, has 1 to {_LONGEST_LABEL} characters")
    if text.startswith(RUN):
        return Entrant(label, text.removeprefix(RUN), True)
    return Entrant(label, text, not is_recipe(text) and _names_a_jar(text))


def rival_entrant(name: str) -> Entrant:
    """As `entrant`, except that a command needs no `run:`, and so may hold an @ of its own."""
    label, at, text = name.partition("@")
    labelled = at and (text.startswith(RUN) or not re.search(r"[\s/]", label))
    text = text if labelled else name
    is_ours = is_recipe(text) and shutil.which(text) is None and not os.path.isfile(text)  # noqa: PTH113
    if (
        name.startswith(RUN)
        or is_ours
        or (labelled and (text.startswith(RUN) or _names_a_jar(text)))
    ):
        return entrant(name)
    return Entrant(name, name, True)


def entrants(brokers: Sequence[str], rivals: Sequence[str] = ()) -> list[Entrant]:
    """In seat order."""
    return [*map(entrant, brokers), *map(rival_entrant, rivals)]


def told_apart(names: Iterable[str]) -> tuple[str, ...]:
    """The second of two with one name is `name #2`."""
    labels: list[str] = []
    for name in names:
        choices = chain([name], (f"{name} #{number}" for number in count(2)))
        labels.append(next(choice for choice in choices if choice not in labels))
    return tuple(labels)


def plain(label: str) -> str:
    """Without what `told_apart` has added."""
    return re.sub(r" #\d+$", "", label)


def short_labels(players: Sequence[Entrant]) -> dict[str, str]:
    """For each label, what results show. An unlabelled outside broker goes by its file's name.

    Brokers whose files have one name keep as much of their paths as tells them apart.
    """
    choices = {each.label: _shorter_names(each) for each in players}
    shown = {}
    for label, names in choices.items():
        taken = {name for other in choices.keys() - {label} for name in (other, *choices[other])}
        shown[label] = next((name for name in names if name not in taken), label)
    return shown


def words_in(command: str) -> list[str]:
    """With those of any command that it hands to a shell. It may also be just a file's path."""
    try:
        words = [command] if os.path.isfile(command) else shlex.split(command)  # noqa: PTH113
    except ValueError:
        return []
    inner = (words_in(word) for flag, word in pairwise(words) if re.fullmatch("-l?c", flag))
    return [*words, *chain.from_iterable(inner)]


def _shorter_names(player: Entrant) -> list[str]:
    unlabelled = player.is_outside and player.label in (player.text, RUN + player.text)
    if not unlabelled or (os.sep not in player.label and len(player.label) <= _LONGEST_SHORT_NAME):
        return []
    words = words_in(player.text)
    files = [word for word in words if re.fullmatch(r"[^:&;]+\.(jar|sh|py)", word, re.IGNORECASE)]
    parts = PurePath(next(iter(files or words), "")).parts
    return [str(PurePath(*parts[-length:])) for length in range(1, len(parts) + 1)]


def _is_whole(name: str) -> bool:
    """Whether an @ in it belongs to a command, a path or a parameter."""
    before = name.partition("@")[0]
    in_recipe = is_recipe(before) and "=" in before
    is_file = any(map(os.path.isfile, (name, name.partition(" ")[0])))  # arguments may follow
    return in_recipe or name.startswith(RUN) or is_file


def _names_a_jar(text: str) -> bool:
    """Arguments may follow it."""
    return re.search(r"\.jar['\"]?(\s|$)", text, re.IGNORECASE) is not None
