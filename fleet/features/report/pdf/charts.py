"""A chart of the page kit as shapes in a unit square, which the PDF's template draws."""

import math
from collections.abc import Sequence
from typing import Any

from fleet.ui import kit
from fleet.ui.formats import format_number, plain

MOST_STEPS = 5
BARS_WIDTH = 0.72  # of a category


def chart_shapes(chart: kit.Chart, categories: Sequence[str], units: kit.Units) -> dict[str, Any]:
    """Of lines and bars that have a value, or None, for each category. Heights run upwards."""
    parts = (part for each in chart.series for part in (each.y, each.lower, each.upper) if part is not None)
    values = [value for part in parts for value in map(plain, part) if value is not None]
    shapes: dict[str, Any] = {"title": str(chart.title), "note": str(chart.note if values else chart.empty)}
    if not values:
        return shapes | {"series": []}
    bars = [each for each in chart.series if isinstance(each, kit.Bars)]
    is_share = chart.y.kind == "share"
    ticks = _ticks(min(*values, 0 if bars else math.inf), max(values), least_step=0.01 if is_share else 1)

    def heights(part: Any) -> list[float | None]:
        numbers = [None] * len(categories) if part is None else map(plain, part)
        return [None if each is None else (each - ticks[0]) / (ticks[-1] - ticks[0]) for each in numbers]

    width, series = BARS_WIDTH / max(len(bars), 1), []
    for each in chart.series:
        is_bars = isinstance(each, kit.Bars)
        shift = (bars.index(each) + 0.5) * width - BARS_WIDTH / 2 if isinstance(each, kit.Bars) else 0
        across = [(at + 0.5 + shift) / len(categories) for at in range(len(categories))]
        series.append(
            {"name": str(each.name) if each.legend and len(chart.series) > 1 else "", "dash": each.dash}
            | {"colour": each.colour, "width": width / len(categories) if is_bars else None}
            | {"points": list(zip(across, *map(heights, (each.y, each.lower, each.upper)), strict=True))}
        )
    labels = [format_number(tick * (100 if is_share else 1), 0) for tick in ticks]
    return shapes | {
        "series": series,
        "categories": list(categories),
        "ticks": labels,
        "zero": heights([0])[0],
        "unit": "%" if is_share else chart.y.unit_label(units),
    }


def _ticks(least: float, most: float, least_step: float) -> list[float]:
    """Round numbers that enclose the two."""
    rough = max((most - least) / MOST_STEPS, least_step)
    power = 10 ** math.floor(math.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
    first, last = math.floor(least / step + 1e-9), math.ceil(most / step - 1e-9)
    if first == last:
        first, last = (first - 1, last) if first > 0 else (first, last + 1)
    return [each * step for each in range(first, last + 1)]
