"""Small components that arrange others or say something, so that a plain page needs no template."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from fleet.ui.kit.base import Component, Text
from fleet.ui.kit.figures import Figure
from fleet.ui.units import Units


class Grid(list[Component | None], Component):
    """Components side by side, and one under another on a phone."""

    template = "ui/group.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        parts = [part for part in self if part is not None]
        return {
            "parts": parts,
            "css": "figures" if all(isinstance(part, Figure) for part in parts) else "grid",
        }


@dataclass
class Notice(Component):
    text: Text
    tone: str = "info"  # good, warn, bad
    link: tuple[Text, str] | None = None  # label, address
    replaced_by: str = ""  # the address of what takes its place once the page has loaded

    template = "ui/notice.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"notice": self}


@dataclass
class Empty(Component):
    """A card that says why there is nothing to show, and what to do about it."""

    heading: Text
    text: Text = ""
    action: tuple[Text, str] | None = None  # label, address

    template = "ui/empty_card.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        label, url = self.action or ("", "")
        return {"heading": self.heading, "text": self.text, "action": label, "url": url}


@dataclass
class Facts(Component):
    """Labelled values that are already text. Empty ones are left out."""

    items: Sequence[tuple[Text, object]]
    title: Text = ""

    template = "ui/facts.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"heading": self.title, "items": [item for item in self.items if item[1] not in (None, "")]}


@dataclass
class Tabs(Component):
    links: Sequence[tuple[Text, str, bool]]  # label, address, whether it is this page

    template = "ui/tabs.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"links": self.links}
