"""The manual's links lead somewhere, and its map of the source is the tree's."""

import re
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")])
PACKAGES = ("agent", "bridge", "forecaster", "strategies", "wavetac", "wavetac_numba")
MARKDOWN = MarkdownIt().enable("table")


def links(page):
    for block in MARKDOWN.parse(page.read_text()):
        for token in block.children or ():
            if target := token.attrGet("href") or token.attrGet("src"):
                yield target


def anchors(page):
    """As GitHub names them."""
    tokens = MARKDOWN.parse(page.read_text())
    titles = (tokens[i + 1].content for i, t in enumerate(tokens) if t.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page):
    for link in links(page):
        parts = urlsplit(link)
        if not parts.scheme:
            target = page.parent / unquote(parts.path) if parts.path else page
            if not target.exists() or (parts.fragment and parts.fragment not in anchors(target)):
                yield link


def modules_by_folder():
    modules = (path for name in (*PACKAGES, "scripts") for path in (ROOT / name).rglob("[!_]*.py"))
    return Counter(path.parent.relative_to(ROOT).as_posix() for path in modules)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_project_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_a_missing_page_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# 1. `A` b\n\n[x](#1-a-b) [x](#c)\n\n| t |\n|---|\n| ![x](gone.png) |\n")
    assert list(broken_links(page)) == ["#c", "gone.png"]


def test_the_readme_lists_every_page():
    listed = {ROOT / urlsplit(link).path for link in links(ROOT / "README.md")}
    assert set(PAGES) - listed == {ROOT / "README.md"}


def test_the_architecture_page_shows_every_folder_of_source():
    tree = (ROOT / "docs" / "architecture.md").read_text().split("```")[1]
    shown, parents = set(), []
    for indent, name in re.findall(r"^( *)(\w+)/", tree, re.MULTILINE):
        parents[len(indent) // 2 :] = [name]
        shown.add("/".join(parents))
    assert set(modules_by_folder()) <= shown
    assert [folder for folder in shown if not (ROOT / folder).is_dir()] == []


def test_no_folder_has_more_than_about_a_dozen_modules():
    assert {folder: count for folder, count in modules_by_folder().items() if count > 13} == {}
