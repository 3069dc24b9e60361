"""Descriptions of pictures, independent of whatever draws them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

MAX_POINTS = 2000


@dataclass(frozen=True)
class Axis:
    """A probability axis is a linear one whose values are already transformed and whose `ticks` say so."""

    label: str
    log: bool = False
    ticks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True, eq=False)
class Series:
    """`steps` hold each y until the next x. A `band` fills from y to `y_upper`.

    `bars` are centred on x and `widths` wide, or x holds the names of categories.
    """

    kind: Literal["line", "steps", "points", "bars", "band"]
    name: str
    x: ArrayLike
    y: ArrayLike
    y_upper: ArrayLike | None = None
    widths: ArrayLike | None = None
    dashed: bool = False


@dataclass(frozen=True)
class Marker:
    """A labelled line across the chart at one value of an axis."""

    axis: Literal["x", "y"]
    value: float
    label: str


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    markers: Sequence[Marker] = ()

    def as_json(self) -> dict[str, Any]:
        """Plain values. Long series are thinned, and a point that is not finite is None: a gap."""
        markers = [marker for marker in self.markers if math.isfinite(marker.value)]
        return {"type": "chart", **_plain(self), "markers": _plain(markers)}


@dataclass(frozen=True)
class DiagramBlock:
    kind: Literal["element", "series", "parallel", "k_of_n", "standby"]
    label: str
    reliability: float
    blocks: Sequence[DiagramBlock] = ()
    count: int = 1
    note: str = ""  # such as "2 of 3"


@dataclass(frozen=True)
class BlockDiagram:
    title: str
    root: DiagramBlock

    def as_json(self) -> dict[str, Any]:
        return {"type": "block_diagram", **_plain(self)}


def histogram(name: str, edges: np.ndarray, heights: ArrayLike) -> Series:
    return Series("bars", name, (edges[:-1] + edges[1:]) / 2, heights, widths=np.diff(edges))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, np.ndarray | list | tuple | range):
        kept = np.linspace(0, len(value) - 1, min(len(value), MAX_POINTS)).round().astype(int)
        return [_plain(value[index]) for index in kept]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
