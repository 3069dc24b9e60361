"""A vehicle's places for a component, drawn by axle where their names allow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest

from fleet.features.parts.models import Component
from fleet.features.units.axles import LEFT, RIGHT, Wheel, wheels_of
from fleet.features.units.selectors.places import Place
from fleet.features.wear.selectors.residual_life import ResidualLife
from fleet.ui import kit
from fleet.ui.formats import format_number

_NEARLY_WORN = 0.8


def wheels(places: list[Place]) -> dict[int, Wheel]:
    return wheels_of({place.position_id: place.position.name for place in places if place.position})


@dataclass
class Diagram(kit.Component):
    component: Component
    places: list[Place]
    action: tuple[Any, str] | None = None  # label, address
    boxes: Callable[[Place], Any] | None = (
        None  # the form's fields for a place; it is then no card of its own
    )

    template = "units/diagram.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        cells, drawn = (
            {place.position_id: self._cell(place, units) for place in self.places},
            wheels(self.places),
        )

        def side(axle: float, side: int) -> list[dict[str, Any]]:
            """From left to right."""
            own = [pk for pk, wheel in drawn.items() if wheel[:2] == (axle, side)]
            return [cells[pk] for pk in sorted(own, key=lambda pk: -side * drawn[pk].inner)]

        axles = sorted({wheel.axle for wheel in drawn.values()})
        return {
            "diagram": self,
            "editing": self.boxes is not None,
            "axles": [(side(axle, LEFT), side(axle, RIGHT)) for axle in axles],
            "others": [cell for pk, cell in cells.items() if pk not in drawn],
        }

    def _cell(self, place: Place, units: kit.Units) -> dict[str, Any]:
        state, used = place.state, max((life.used_fraction for life in place.wear), default=None)
        spent = any(life.remaining == 0 for life in place.wear)
        return {
            "place": place,
            "age": state
            and state.age is not None
            and kit.format_value(state.age, "distance", units.on(state.meter)),
            "wear": [_wear(life, units) for life in place.wear],
            "tone": "" if used is None else "bad" if spent else "warn" if used >= _NEARLY_WORN else "good",
            "boxes": self.boxes and self.boxes(place),
        }


def _wear(life: ResidualLife, units: kit.Units) -> dict[str, Any]:
    own, ends = units.on(life.meter), (life.remaining_lower, life.remaining_upper)
    bounds = [kit.format_value(end, "distance", own, with_unit=False) for end in ends]
    return {
        "name": life.parameter.name,
        "value": f"{format_number(life.value)} {life.parameter.unit}".strip(),
        "share_left": round(100 * min(max(1 - life.used_fraction, 0), 1)),
        "left": life.remaining is not None and kit.format_value(life.remaining, "distance", own),
        "bounds": "–".join(bounds) if life.remaining and None not in ends else "",
    }
