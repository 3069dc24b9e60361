"""The engine's descriptions of pictures, as components of a page."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from fleet.views import kit
from fleet.views.kit.marks import Plane, Series, Trace, label_text
from fleet.views.kit.units import Units
from fleet.views.workbench.distances import reworded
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

    template = "workbench/diagram.html"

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
        marks.append(_mark(series, reworded(series["name"], in_miles), f"series-{(colour - 1) % 8 + 1}"))
        colour += series["kind"] != "band"  # a band shares the colour of the line that follows it
    references = [
        kit.Reference(reworded(each["label"], in_miles), **{each["axis"]: each["value"]})
        for each in chart["markers"]
    ]
    layout = {
        "xaxis": {"title": {"text": label_text(x.label)}},
        "barmode": "group" if has_categories else "overlay",
    }
    return kit.Chart(
        key,
        reworded(chart["title"], in_miles),
        marks,
        x=x,
        y=y,
        references=references,
        height=320,
        layout=layout,
    )


def _axis(axis: dict[str, Any], in_miles: bool, has_categories: bool = False) -> kit.Axis:
    label = reworded(axis["label"], in_miles)
    return kit.Axis(label, "text" if has_categories else "number", log=axis["log"], ticks=dict(axis["ticks"]))


def _mark(series: dict[str, Any], name: str, colour: str) -> Series:
    x, y = series["x"], series["y"]
    if series["kind"] == "band":
        return kit.Band(name, x, None, lower=y, upper=series["y_upper"], colour=colour)
    if series["widths"] is not None:
        return Histogram(name, x, y, series["widths"], colour=colour)
    return _MARKS[series["kind"]](name, x, y, dash=series["dashed"], colour=colour)
