"""Tells mkdocstrings what it cannot read from the source as it stands."""

import inspect
from pkgutil import resolve_name
from typing import Any

import griffe


class WavetacConventions(griffe.Extension):
    def on_attribute_instance(self, *, attr: griffe.Attribute, **_: Any) -> None:
        """A field is explained by the comment on its line."""
        comment = attr.lines[0].partition("  # ")[2] if attr.lines else ""
        if comment and attr.docstring is None:
            attr.docstring = griffe.Docstring(comment, parent=attr)

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        """Keywords that are declared as options exist only once the function has been made."""
        decorators = [str(decorator.value) for decorator in func.decorators]
        if "with_keywords" in decorators and func.parent is func.module:
            function = resolve_name(func.path)
            func.parameters = griffe.Parameters(
                *map(_described, inspect.signature(function).parameters.values())
            )
            func.docstring = griffe.Docstring(function.__doc__, parent=func, parser="google")


def _described(parameter: inspect.Parameter) -> griffe.Parameter:
    default = None if parameter.default is parameter.empty else repr(parameter.default)
    kind = griffe.ParameterKind[parameter.kind.name.lower()]
    return griffe.Parameter(parameter.name, kind=kind, default=default)
