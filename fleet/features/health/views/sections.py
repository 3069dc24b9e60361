"""The table that shows a check's findings beside their remedies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext

from fleet.features.health.checks import Remedy
from fleet.ui import kit
from fleet.ui.kit.base import Text


@dataclass(kw_only=True)
class Section(kit.Table):
    remedies: Sequence[Remedy] = ()
    link: tuple[Text, Callable[[Any], str]] | None = None
    action: str = ""  # where the remedies are posted

    template = "health/section.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        context = super().context(request, units)
        labels = [heading["text"] for heading in context["headings"]]
        context["rows"] = [tuple(map(_labelled, row, labels)) for row in context["rows"]]
        if self.remedies or self.link:
            shown = list(context["page"])
            cells = [self._buttons(finding, request, units) for finding in shown]
            context["rows"] = [(*row, cell) for row, cell in zip(context["rows"], cells, strict=True)]
            context["headings"].append({"text": gettext("Remedy")})
            context["for_all"] = [
                (remedy, keys)
                for remedy in self.remedies
                if remedy.for_all and len(keys := [each.key for each in shown if remedy.offered(each)]) > 1
            ]
        return context

    def _buttons(self, finding: Any, request: HttpRequest, units: kit.Units) -> str:
        context = {
            "action": self.action,
            "key": finding.key,
            "link": self.link and (self.link[0], self.link[1](finding)),
            "remedies": [
                (each, each.form(finding, units)) for each in self.remedies if each.offered(finding)
            ],
            "csrf_token": get_token(request),
        }
        return render_to_string("health/remedies.html", context)


def _labelled(cell: str, label: str) -> str:
    """A phone shows a finding as a block, in which each cell needs its heading."""
    return format_html('<td data-label="{}"{}', label, mark_safe(cell.removeprefix("<td")))
