"""The engine's descriptions of pictures, as components of a page."""

import math
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from fleet.ui import kit
from fleet.ui.engine_text import translated
from fleet.ui.kit.marks import Plane, Series, Trace, label_text
from fleet.ui.units import Units
from reliability_core import catalogue

_MARKS: dict[str, type[Series]] = {
    "line": kit.Line,
    "steps": kit.Steps,
    "points": kit.Points,
    "bars": kit.Bars,
}


@dataclass(frozen=True)
class Histogram(kit.Bars):
    widths: Any = None

    def traces(self, plane: Plane, colour: str) -> list[Trace]:
        (trace,) = super().traces(plane, colour)
        trace["marker"] |= {
            "opacity": 0.75,
            "line": {"color": "var(--surface)", "width": int(len(self) < 60)},
        }
        return [trace | {"width": self.widths}]


@dataclass
class Diagram(kit.Component):
    diagram: catalogue.BlockDiagram

    template = "calculators/diagram.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"diagram": self.diagram}


def picture(
    key: str, described: catalogue.Chart | catalogue.BlockDiagram, in_miles: bool = False
) -> kit.Component:
    if isinstance(described, catalogue.BlockDiagram):
        return Diagram(described)
    chart = described.as_json()
    has_categories = any(isinstance(x, str) for series in chart["series"] for x in series["x"])
    x, y = _axis(chart["x"], in_miles, has_categories), _axis(chart["y"], in_miles)
    marks, colour = [], 1
    for series in chart["series"]:
        marks.append(_mark(series, translated(series["name"], in_miles), f"series-{(colour - 1) % 8 + 1}"))
        colour += series["kind"] != "band"  # a band shares the colour of the line that follows it
    markers = [each for each in chart["markers"] if each["value"] > 0 or not chart[each["axis"]]["log"]]
    references = [kit.Reference("", **{each["axis"]: each["value"]}) for each in markers]
    layout = {
        "xaxis": {"title": {"text": label_text(x.label), "font": {"size": 12}}} | _notation(chart, "x"),
        "yaxis": {"minorloglabels": "complete"} | _notation(chart, "y"),
        "annotations": [_marker_label(each, chart[each["axis"]]["log"], in_miles) for each in markers],
        "barmode": "group" if has_categories else "overlay",
    }
    return kit.Chart(
        key,
        translated(chart["title"], in_miles),
        marks,
        x=x,
        y=y,
        references=references,
        height=320,
        layout=layout,
    )


def _notation(chart: dict[str, Any], letter: str) -> dict[str, str]:
    """Powers of ten for small values, where a "µ" would read as a unit."""
    sizes = (abs(value) for each in chart["series"] for value in each[letter] if isinstance(value, float))
    return {"exponentformat": "power"} if max(sizes, default=1) < 0.01 else {}


def _marker_label(marker: dict[str, Any], on_log_axis: bool, in_miles: bool) -> dict[str, Any]:
    """Along its line and above the data. A line's own label is cut off at the edge of the plot."""
    places: dict[str, dict[str, Any]] = {
        "x": {"yref": "paper", "y": 0.9, "xanchor": "right", "yanchor": "top", "textangle": -90},
        "y": {"xref": "paper", "x": 0.01, "xanchor": "left", "yanchor": "bottom"},
    }
    return places[marker["axis"]] | {
        marker["axis"]: math.log10(marker["value"]) if on_log_axis else marker["value"],
        "text": label_text(translated(marker["label"], in_miles)),
        "showarrow": False,
        "font": {"size": 11},
        "bgcolor": "var(--surface)/0.8",
    }


def _axis(axis: dict[str, Any], in_miles: bool, has_categories: bool = False) -> kit.Axis:
    label = translated(axis["label"], in_miles)
    return kit.Axis(
        label,
        "text" if has_categories else "number",
        log=axis["log"],
        ticks={at: translated(text) for at, text in axis["ticks"]},
    )


def _mark(series: dict[str, Any], name: str, colour: str) -> Series:
    x, y = [translated(each) if isinstance(each, str) else each for each in series["x"]], series["y"]
    if series["kind"] == "band":
        return kit.Band(name, x, None, lower=y, upper=series["y_upper"], colour=colour)
    if series["widths"] is not None:
        return Histogram(name, x, y, series["widths"], colour=colour)
    return _MARKS[series["kind"]](name, x, y, dash=series["dashed"], colour=colour)
