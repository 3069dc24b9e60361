"""What a chart draws: each mark turns its own data into Plotly traces and into rows for download."""

import html
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar

import numpy as np
from django.utils.translation import gettext as _

from fleet.platform.language import shown_name
from fleet.ui.formats import TEXT_KINDS, TIME_KINDS, Kind, converted, is_numeric, with_unit_label
from fleet.ui.kit.base import Text
from fleet.ui.units import Units

Trace = dict[str, Any]
Values = Any  # a list or a numpy array

_HOVER_FORMATS = {
    "integer": ",.0f",
    "distance": ",.0f",
    "share": ".1%",
    "money": ",.2~f",
    "duration": ",.1~f",
    "date": "%x",  # see `chart_locale`
    "datetime": "%x, %H:%M",
}


def label_text(text: object) -> str:
    """Plotly reads tags in labels and `%{...}` in hovers; users' text must stay text in both."""
    escaped = html.escape(" ".join(shown_name(text).split()), quote=False)
    return escaped.replace("%{", "%&#123;")


def _rounded(value: float | Decimal) -> float | None:
    return float(f"{value:.9g}") if math.isfinite(value) else None


def colour_token(name: str, opacity: float | None = None) -> str:
    """A colour of the stylesheet, which the drawing script resolves for the present theme."""
    return f"var(--{name})" + (f"/{opacity}" if opacity else "")


@dataclass(frozen=True)
class Axis:
    """An axis of kind "text" holds categories. `range` and the keys of `ticks` are in stored units."""

    label: Text = ""
    kind: Kind = "number"
    _: KW_ONLY
    unit: Text = ""
    log: bool = False
    from_zero: bool = False
    range: tuple[Any, Any] | None = None
    ticks: Mapping[Any, Text] | None = None
    hover_format: str = ""  # d3's notation, such as "%b %Y"

    def unit_label(self, units: Units) -> str:
        return str(self.unit or (_("h") if self.kind == "duration" else units.label(self.kind)))

    def title(self, units: Units) -> str:
        return with_unit_label(self.label, self.unit_label(units))

    def value(self, value: Any, units: Units) -> Any:
        """One value as the figure's JSON holds it."""
        value = converted(value, "datetime" if self.kind in TIME_KINDS else self.kind, units)
        if value is None:
            return None
        if self.kind in TEXT_KINDS:
            return label_text(value)
        if isinstance(value, datetime):  # Plotly has no zones: it gets the fleet's wall clock
            return value.replace(tzinfo=None).isoformat(" ", "seconds")
        if isinstance(value, date):
            return value.isoformat()
        if isinstance(value, float | Decimal):
            return _rounded(value)
        return value

    def values(self, values: Values, units: Units) -> list[Any]:
        if isinstance(values, np.ndarray) and values.dtype.kind == "f" and is_numeric(self.kind):  # quicker
            return [_rounded(value) for value in (values * units.factor(self.kind)).tolist()]
        return [self.value(value, units) for value in values]

    def hover(self, variable: str, units: Units, *, with_unit: bool = True) -> str:
        if self.kind in TEXT_KINDS:
            return f"%{{{variable}}}"
        pattern = self.hover_format or _HOVER_FORMATS.get(self.kind, ",.4~r")
        unit = label_text(self.unit_label(units)) if with_unit else ""
        return f"%{{{variable}{'|' if self.kind in TIME_KINDS else ':'}{pattern}}} {unit}".strip()


@dataclass(frozen=True)
class Plane:
    """A chart's axes and units. A horizontal chart draws x downwards and y to the right."""

    x: Axis
    y: Axis
    units: Units
    horizontal: bool = False

    @property
    def letters(self) -> tuple[str, str]:
        return ("y", "x") if self.horizontal else ("x", "y")

    def place(self, x: Values, y: Values) -> Trace:
        across, up = self.letters
        return {across: self.x.values(x, self.units), up: self.y.values(y, self.units)}


@dataclass(frozen=True)
class Series:
    """Values with optional bounds: a band around a line, or whiskers on bars and points."""

    name: Text
    x: Values
    y: Values
    _: KW_ONLY
    lower: Values = None
    upper: Values = None
    colour: str = ""  # a variable of the stylesheet: series-1 to -8, good, warn, bad, muted, a vehicle state
    dash: bool = False
    labels: Sequence[Text] | None = None  # a line more in each point's hover
    links: Sequence[str | None] | None = None  # where a click on each point leads
    legend: bool = True

    def __len__(self) -> int:
        return len(self.x)

    @property
    def bounded(self) -> bool:
        return self.lower is not None and self.upper is not None

    def traces(self, plane: Plane, colour: str) -> list[Trace]:
        raise NotImplementedError

    def rows(self, plane: Plane) -> Iterator[list[Any]]:
        """Name, x, y, lower, upper and label of each point."""
        blank = [None] * len(self)
        columns = (blank if part is None else part for part in (self.y, self.lower, self.upper, self.labels))
        for x, *numbers, label in zip(self.x, *columns, strict=True):
            heights = (converted(number, plane.y.kind, plane.units) for number in numbers)
            yield [self.name, converted(x, plane.x.kind, plane.units), *heights, label]

    def _trace(self, plane: Plane, **style: Any) -> Trace:
        across, up = plane.letters
        name = label_text(self.name)
        trace = {"name": name, "legendgroup": name, "showlegend": self.legend, **plane.place(self.x, self.y)}
        hover = [plane.x.hover(across, plane.units), f"<b>{plane.y.hover(up, plane.units)}</b> {name}"]
        if self.bounded:
            bounds = plane.y.values(self.lower, plane.units), plane.y.values(self.upper, plane.units)
            trace["customdata"] = list(zip(*bounds, strict=True))
            hover.append(
                " – ".join(plane.y.hover(f"customdata[{n}]", plane.units, with_unit=False) for n in (0, 1))
            )
        if self.labels is not None:
            trace["hovertext"] = [label_text(label) for label in self.labels]
            hover.append("%{hovertext}")
        if self.links is not None:
            trace["meta"] = {"links": list(self.links)}
        return trace | {"hovertemplate": "<br>".join(hover) + "<extra></extra>"} | style

    def _with_whiskers(self, trace: Trace, plane: Plane, colour: str) -> list[Trace]:
        if self.bounded:
            up = plane.letters[1]
            reach = [
                (None, None) if None in (value, lower, upper) else (value - lower, upper - value)
                for value, (lower, upper) in zip(trace[up], trace["customdata"], strict=True)
            ]
            trace[f"error_{up}"] = {
                "arrayminus": [below for below, _above in reach],
                "array": [above for _below, above in reach],
                "color": colour,
                "thickness": 1.2,
                "width": 3,
            }
        return [trace]

    def _band(self, plane: Plane, colour: str, shape: str) -> list[Trace]:
        """One closed outline for each unbroken run, so that a gap in the bounds stays a gap."""
        xs = plane.x.values(self.x, plane.units)
        bounds = plane.y.values(self.lower, plane.units), plane.y.values(self.upper, plane.units)
        runs: list[list[tuple[Any, Any, Any]]] = [[]]
        for point in zip(xs, *bounds, strict=True):
            if shape == "hv" and runs[-1]:
                runs[-1].append((point[0], *runs[-1][-1][1:]))
            if None in point:
                runs.append([])
            else:
                runs[-1].append(point)
        outline: list[tuple[Any, Any]] = []
        for run in filter(None, runs):
            outline += [(x, low) for x, low, _high in run] + [(x, high) for x, _low, high in reversed(run)]
            outline.append((None, None))
        across, up = plane.letters
        name = label_text(self.name)
        return [
            {
                across: [x for x, _y in outline],
                up: [y for _x, y in outline],
                "name": name,
                "legendgroup": name,
                "showlegend": False,
                "hoverinfo": "skip",
                "mode": "lines",
                "line": {"width": 0},
                "fill": "toself",
                "fillcolor": colour_token(colour, 0.16),
            }
        ]


@dataclass(frozen=True)
class Line(Series):
    _: KW_ONLY
    markers: bool = False
    fill: bool = False

    shape: ClassVar[str] = "linear"

    def traces(self, plane: Plane, colour: str) -> list[Trace]:
        line = {"color": colour_token(colour), "width": 1.5 if self.dash else 2.2, "shape": self.shape}
        trace = self._trace(
            plane,
            mode="lines+markers" if self.markers or len(self) == 1 else "lines",
            line=line | {"dash": "dot" if self.dash else "solid"},
            marker={"size": 5},
        )
        if self.fill:
            trace |= {"fill": "tozeroy", "fillcolor": colour_token(colour, 0.16)}
        return [*(self._band(plane, colour, self.shape) if self.bounded else []), trace]


class Steps(Line):
    """Each value holds until the next x."""

    shape = "hv"


class Band(Series):
    """A shaded range without a line: `Band(name, x, None, lower=..., upper=...)`."""

    def traces(self, plane: Plane, colour: str) -> list[Trace]:
        return [trace | {"showlegend": self.legend} for trace in self._band(plane, colour, "linear")]


class Bars(Series):
    def traces(self, plane: Plane, colour: str) -> list[Trace]:
        orientation = "h" if plane.horizontal else "v"
        trace = self._trace(
            plane, type="bar", orientation=orientation, marker={"color": colour_token(colour)}
        )
        return self._with_whiskers(trace, plane, colour_token("text", 0.7))


@dataclass(frozen=True)
class Points(Series):
    _: KW_ONLY
    symbol: str = "circle"  # Plotly's names: x, diamond, circle-open, triangle-up
    size: int = 7

    def traces(self, plane: Plane, colour: str) -> list[Trace]:
        marker = {"color": colour_token(colour), "symbol": self.symbol, "size": self.size}
        return self._with_whiskers(
            self._trace(plane, mode="markers", marker=marker), plane, colour_token(colour)
        )
