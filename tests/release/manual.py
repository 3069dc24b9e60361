"""Reads the README and docs/: their fenced blocks, headings and links."""

import re
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

from tests.shared import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^(?:`(?P<file>[\w.]+)`\n+)? *```(?P<language>\w*)\n(?P<code>.*?)^ *```$", re.S | re.M)


@dataclass(frozen=True)
class Block:
    page: Path
    language: str
    code: str
    file: str | None  # the name on the line above it


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    found = _BLOCK.finditer(text_of(page))
    return [Block(page, each["language"], dedent(each["code"]), each["file"]) for each in found]


def prose_of(page):
    return _BLOCK.sub("", text_of(page))


def anchors_of(page):
    """As GitHub makes them: a repeated heading gets -1, -2 and so on."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    slugs = [re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings]
    return {f"{slug}-{count}" if (count := slugs[:at].count(slug)) else slug for at, slug in enumerate(slugs)}


def links_of(page):
    """The relative ones, images included."""
    targets = re.findall(r"\]\(([^)\s]+)[^)]*\)", re.sub(r"`[^`\n]*`", "", prose_of(page)))
    return [target for target in targets if not re.match(r"\w+:", target)]
