"""One of our brokers by name: a preset, and the parts that replace the preset's own."""

import re
from dataclasses import asdict, dataclass, replace

from agent.broker.naming.parameters import parse_parameters, split_outside_brackets
from agent.broker.parts import BUILT_IN

_LONGEST_NAME = 2000
_PART = re.compile(r"(?:(.+?):)??([\w.-]+|<[\w. ]+>)(?:\((.*)\))?", re.DOTALL)


@dataclass(frozen=True)
class Part:
    """`[source:]name[(parameters)]`. An object from Python is named as in `<Mine 1a2b3c4d>`."""

    source: str | None  # a module, or a file that ends in .py
    name: str
    parameters_text: str = ""

    @classmethod
    def parse(cls, text: str) -> "Part":
        found = _PART.fullmatch(text.strip())
        if found is None or (found[1] is None and found[2].endswith(".py")):
            raise ValueError(
                f"cannot read the part {text!r}: use a name, module:Class or FILE.py:Class, "
                "with any parameters after it, as in (rate=0.3)"
            )
        return cls(found[1], found[2], found[3] or "")

    @property
    def path(self) -> str:
        return self.name if self.source is None else f"{self.source}:{self.name}"

    @property
    def parameters(self) -> dict[str, object]:
        return parse_parameters(self.parameters_text)

    @property
    def weights_file(self) -> str | None:
        """The trained bidder that a built-in part is to play, if one is named."""
        file = self.parameters.get("weights") if self.is_built_in else None
        return file if file and isinstance(file, str) else None

    @property
    def is_object(self) -> bool:
        return self.name.startswith("<")

    @property
    def is_in_file(self) -> bool:
        return self.source is not None and self.source.endswith(".py")

    @property
    def is_built_in(self) -> bool:
        return self.source is None and not self.is_object


@dataclass(frozen=True)
class Recipe:
    """Each part as it was typed."""

    price: str
    load: str
    wholesale: str
    retail: str

    @property
    def parts(self) -> dict[str, Part]:
        return {role: Part.parse(text) for role, text in asdict(self).items()}


PRESETS = {
    "baseline": Recipe("yesterday", "profile", "random", "fixed"),
    "enhanced": Recipe("llwnn-market", "profile", "learned", "fixed"),
    "full": Recipe("llwnn-market", "shifted", "learned", "menu"),
    "paper": Recipe("llwnn-paper", "profile", "paper(market_orders=1)", "fixed"),
}


def is_recipe(text: str) -> bool:
    """Whether the text begins as the name of one of our brokers does."""
    return text.partition(":")[0] in PRESETS or text.partition("=")[0] in BUILT_IN


def parse_recipe(text: str) -> Recipe:
    preset, overrides = preset_and_overrides(text)
    return replace(PRESETS[preset], **overrides)


def recipe_in_release(text: str, release: str) -> Recipe:
    """What a name meant in an earlier release, where its parts are still here."""
    recipe = parse_recipe(text)
    if not release.startswith(("0.3.", "0.4.")):
        return recipe
    price, wholesale = (recipe.parts[role] for role in ("price", "wholesale"))
    if price.path == "llwnn-market":
        recipe = replace(recipe, price=f"llwnn-no-retraining({price.parameters_text})")
    if wholesale.path == "learned" and wholesale.weights_file is None:
        recipe = replace(recipe, wholesale="ladder" if release < "0.4" else "first-learned")
    return recipe


def preset_and_overrides(text: str) -> tuple[str, dict[str, str]]:
    """Read `PRESET` or `PRESET:part=name,part=name`. Overrides alone start from enhanced."""
    if len(text) > _LONGEST_NAME:
        raise ValueError(f"a broker's name has at most {_LONGEST_NAME:,} characters")
    preset, _, rest = text.partition(":")
    if "=" in preset:
        preset, rest = "enhanced", text
    if preset not in PRESETS:
        raise ValueError(
            f"unknown broker {preset!r}: use one of {', '.join(PRESETS)}, a jar, or run:COMMAND"
        )
    overrides = {}
    for override in filter(None, split_outside_brackets(rest, ",")):
        role, _, name = override.strip().partition("=")
        if role not in BUILT_IN or not name:
            raise ValueError(f"cannot read {override!r}: use {'=, '.join(BUILT_IN)}= and a name")
        overrides[role] = name
    return preset, overrides
