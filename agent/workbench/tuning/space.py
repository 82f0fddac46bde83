"""The ranges in a broker's name: `rate=0.0..0.4`, `hour=18..23` or `kind='flat'|'night'`."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from agent.broker.naming.names import entrant
from agent.broker.naming.parameters import keys_and_values, literal, split_outside_brackets
from agent.broker.naming.recipes import Part, preset_and_overrides

_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_STEPS_DIGITS = 3  # a range has a thousand steps or more, which keeps names short

Values = Mapping[str, Any]  # by role.parameter


@dataclass(frozen=True)
class Range:
    ends: tuple[Any, ...]  # the least and the most, or else all the choices
    is_choice: bool = False

    def distribution(self) -> Any:
        from optuna import distributions

        if self.is_choice:
            return distributions.CategoricalDistribution(self.ends)
        if self._is_whole:
            return distributions.IntDistribution(*self.ends)
        return distributions.FloatDistribution(*self.ends)

    def at(self, share: float) -> Any:
        """The value that lies this far along it, for a share from 0 up to 1."""
        if self.is_choice:
            return self.ends[int(share * len(self.ends))]
        least, most = self.ends
        if self._is_whole:
            return least + int(share * (most + 1 - least))
        return self.rounded(least + share * (most - least))

    def rounded(self, value: Any) -> Any:
        if self.is_choice or self._is_whole:
            return value
        least, most = self.ends
        decimals = _STEPS_DIGITS - math.floor(math.log10(most - least))
        return float(min(max(round(value, decimals), least), most))

    @property
    def _is_whole(self) -> bool:
        return all(isinstance(end, int) for end in self.ends)


class Space:
    def __init__(self, broker: str) -> None:
        tuned = entrant(broker)
        if tuned.is_outside:
            raise ValueError("only our brokers can be tuned, by the parameters of their parts")
        self._label = "tuned" if tuned.label == tuned.text else tuned.label
        self.preset, overrides = preset_and_overrides(tuned.text)
        self._parts = {role: Part.parse(text) for role, text in overrides.items()}
        self.ranges = {
            f"{role}.{key}": found
            for role, part in self._parts.items()
            for key, text in keys_and_values(part.parameters_text)
            if (found := _range(key, text)) is not None
        }
        if not self.ranges:
            raise ValueError(
                f"{broker} has nothing to tune: give a parameter a range, "
                "as in 'enhanced:retail=fixed(margin=0.1..0.9)'"
            )

    def broker(self, values: Values) -> str:
        parts = []
        for role, part in self._parts.items():
            given = ",".join(
                f"{key}={values[name]!r}"
                if (name := f"{role}.{key}") in values
                else f"{key}={text}"
                for key, text in keys_and_values(part.parameters_text)
            )
            parts.append(f"{role}={part.path}" + (given and f"({given})"))
        return f"{self._label}@{self.preset}:{','.join(parts)}"

    def at(self, shares: Iterable[float]) -> dict[str, Any]:
        ranges = zip(self.ranges.items(), shares, strict=True)
        return {name: found.at(float(share)) for (name, found), share in ranges}

    def corners(self) -> Iterator[Values]:
        """All the first ends, then all the last."""
        for end in (0, -1):
            yield {name: found.rounded(found.ends[end]) for name, found in self.ranges.items()}


def _range(key: str, text: str) -> Range | None:
    if found := re.fullmatch(rf"{_NUMBER}\.\.{_NUMBER}", text):
        least, most = (
            float(end) if re.search("[.eE]", end) else int(end) for end in found.groups()
        )
        if not 0 < most - least < 1e15:
            raise ValueError(f"the range {key}={text} must rise, and by less than 1e15")
        return Range((least, most))
    choices = split_outside_brackets(f"({text})", "|", 1)
    if len(choices) == 1:
        if ".." in text and not re.search("['\"]", text):
            raise ValueError(
                f"cannot read the range {key}={text}: give two numbers, as in 0.0..0.4"
            )
        return None
    values = tuple(literal(key, choice.strip()) for choice in choices)
    if not all(value is None or isinstance(value, int | float | str) for value in values):
        raise ValueError(f"the choices of {key} must be numbers, texts, True, False or None")
    return Range(values, is_choice=True)
