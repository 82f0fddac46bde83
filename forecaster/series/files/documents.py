"""JSON and XML text to a tree of dicts and lists, whose leaves are text cells."""

import io
import json
import re
from typing import TypeAlias
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from forecaster.series.cells import is_time
from forecaster.series.errors import SeriesError
from forecaster.series.files.limits import CELL_BYTES, MAX_DEPTH, Allowance, too_deep
from forecaster.series.files.text import is_html_table, number_cell, single_spaced

Tree: TypeAlias = "str | list[Tree] | dict[str, Tree]"

_JSON = re.compile(r"""(?:\s|(?://|#|```).*)*+(\{\s*["'}]|\[\s*([\[{\]]|["\d][^\]]*,))""")
_XML = re.compile(r"\s*<[?!a-z].*<", re.IGNORECASE | re.DOTALL)
_TEXT = "text value"
_NOT_SPACE = re.compile(r"\S")


def parse_document(text: str, name: str, allowance: Allowance) -> "Tree | None":
    """None if the text is neither JSON nor XML."""
    start = text[:4096]
    if _JSON.match(start):
        containers = text.count("[") + text.count("{")
        allowance.check(CELL_BYTES * (text.count(",") + 4 * containers))
        allowance.check_table(containers, 1)
        return _json(text, name)
    if _XML.match(start) and not is_html_table(text):
        allowance.check(CELL_BYTES * (2 * text.count("<") + text.count("=")))
        return _xml(text, name)
    return None


def _json(text: str, name: str) -> Tree:
    """Several documents in a row, as in JSON Lines, make a list."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_fields, parse_float=number_cell, parse_int=str, strict=False
    )
    documents, position = [], 0
    try:
        while following := _NOT_SPACE.search(text, position):
            document, position = decoder.raw_decode(text, following.start())
            documents.append(_with_text_leaves(document, name, 1))
    except json.JSONDecodeError as error:
        raise SeriesError(
            f"{name} line {error.lineno}, column {error.colno} is not valid JSON"
            f" ({error.msg.removesuffix(' at').lower()}): correct it, or download the file again"
        ) from None
    except RecursionError:
        raise too_deep(name) from None
    return documents[0] if len(documents) == 1 else documents


def _fields(pairs: list[tuple[str, object]]) -> object:
    """A series keyed by local time has autumn's hour twice. As a list of pairs, it loses none."""
    fields = dict(pairs)
    if len(fields) < len(pairs) and is_time(pairs[0][0]):
        return [{"time": key, "value": value} for key, value in pairs]
    return fields


def _with_text_leaves(node: object, name: str, depth: int) -> Tree:
    if isinstance(node, str):
        return single_spaced(node)
    if not isinstance(node, list | dict):
        return "" if node is None else str(node).lower()
    if depth > MAX_DEPTH:
        raise too_deep(name)
    if isinstance(node, list):
        return [_with_text_leaves(item, name, depth + 1) for item in node]
    return {single_spaced(k): _with_text_leaves(v, name, depth + 1) for k, v in node.items()}


def _xml(text: str, name: str) -> Tree:
    """An element's children and attributes are its fields. A repeated child makes a list."""
    open_elements: list[dict[str, list[Tree]]] = [{}]
    element: Element
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            if event == "start":
                open_elements.append({})
                if len(open_elements) > MAX_DEPTH + 1:
                    raise too_deep(name)
            else:
                node = _node(element, open_elements.pop())
                open_elements[-1].setdefault(_local(element.tag), []).append(node)
                element.clear()
    except DefusedXmlException:
        raise SeriesError(
            f"{name} defines XML entities, which are not read: remove its DOCTYPE and the entities"
        ) from None
    except ParseError as error:
        raise SeriesError(
            f"{name} is neither a table nor valid XML ({error}): download it again"
        ) from None
    ((root,),) = open_elements[0].values()
    return root


def _node(element: Element, children: dict[str, list[Tree]]) -> Tree:
    text = single_spaced(element.text or "")
    # An attribute with a namespace describes the document.
    fields: dict[str, Tree] = {k: single_spaced(v) for k, v in element.items() if k[0] != "{"}
    fields |= {tag: each if each[1:] else _only_child(each[0]) for tag, each in children.items()}
    return fields | ({_TEXT: text} if text else {}) if fields else text


def _only_child(node: Tree) -> Tree:
    """An element that is not repeated stands for its text, whatever its attributes."""
    if isinstance(node, dict) and isinstance(text := node.get(_TEXT), str):
        return text
    return node


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]
