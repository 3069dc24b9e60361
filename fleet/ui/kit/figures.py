"""The card that shows one figure: its value, its uncertainty, what it means and where it comes from."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, cast

from django.http import HttpRequest
from django.utils.translation import gettext as _

from fleet.platform.middleware import FleetRequest
from fleet.ui.formats import Kind, format_number, format_value, plain
from fleet.ui.kit.base import Component, Text
from fleet.ui.kit.navigation import url_for
from fleet.ui.units import Units
from reliability_core.significance import differs_from_previous


@dataclass
class Figure(Component):
    label: Text
    value: Any
    kind: Kind = "number"
    _: KW_ONLY
    meaning: Text = ""  # one plain sentence
    reason: Text = ""  # why there is no data; shown in place of `meaning` when the value is None
    lower: Any = None
    upper: Any = None
    confidence: float | None = None
    forecast: bool = False  # `lower` and `upper` are then a prediction interval
    previous: float | None = None
    better: Literal["higher", "lower"] | None = None
    formula: Text = ""
    working: Text = ""  # the formula with this figure's own numbers
    records_url: str = ""
    records: Sequence[tuple[Text, str]] = ()  # label and address, where there are several kinds
    doubt: Text = ""  # what makes the data doubtful; links to the data-health queue
    review_url: str | None = None  # that queue with this page's filters; "" for no link
    unit: Text = ""
    digits: int | None = None
    tone: str = ""
    meter: str = "km"

    template = "ui/figure.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        health_url = url_for(cast(FleetRequest, request).actor, "data-health") if self.doubt else ""
        if health_url and self.review_url is not None:
            health_url = self.review_url
        return self.shown(units) | {"health_url": health_url}

    def shown(self, units: Units) -> dict[str, Any]:
        units = units.on(self.meter)
        if plain(self.value) is None:
            return {"figure": self, "value": None}
        return {
            "figure": self,
            "value": self._text(self.value, units),
            "unit": self.unit or units.label(self.kind),
            "bounds": self._bounds(units),
            "change": self._change(units),
        }

    def _text(self, value: Any, units: Units) -> str:
        return format_value(value, self.kind, units, digits=self.digits, with_unit=False)

    def _bounds(self, units: Units) -> str:
        if plain(self.lower) is None and plain(self.upper) is None:
            return ""
        ends = {"lower": self._text(self.lower, units), "upper": self._text(self.upper, units)}
        if plain(self.upper) is None:
            text = _("at least %(lower)s") % ends
        elif plain(self.lower) is None:
            text = _("at most %(upper)s") % ends
        else:
            text = _("%(lower)s to %(upper)s") % ends
        if self.confidence is None:
            return text
        level = format_value(self.confidence, "share", units, digits=None if self.confidence > 0.99 else 0)
        interval = _("prediction interval") if self.forecast else _("confidence interval")
        return _("%(level)s %(interval)s: %(range)s") % {"level": level, "interval": interval, "range": text}

    def _change(self, units: Units) -> dict[str, str] | None:
        previous = plain(self.previous)
        if previous is None:
            return None
        before, step = self._text(previous, units), self.value - previous
        if before == self._text(self.value, units):
            return {"size": _("No change"), "before": before}
        if self.kind == "share":
            points = round(self.value * 100, 1) - round(previous * 100, 1)  # as shown, so that they add up
            size = _("%(number)s points") % {"number": format_number(abs(points), 1)}
        elif previous > 0:
            size = format_value(abs(step) / previous, "share", units)
        else:
            size = self._text(abs(step), units)
        # A change that chance could explain is neither good nor bad.
        differs = differs_from_previous(self.value, previous, plain(self.lower), plain(self.upper))
        judged = self.better and differs
        tone = ("good" if (step > 0) == (self.better == "higher") else "bad") if judged else ""
        return {"size": f"{'▲' if step > 0 else '▼'} {size}", "before": before, "tone": tone}
