"""How long the parts of today's vehicles have left by their signals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component, Position
from fleet.features.parts.selectors.unit_ages import last_points
from fleet.features.planning.selectors.predictions import PREDICTION
from fleet.features.prognostics import stored
from fleet.features.prognostics.selectors.shared import in_service
from fleet.features.prognostics.stored import LIVES, Basis
from fleet.features.signals.models import Signal
from fleet.features.wear.selectors.residual_life import DATED_WITHIN_S
from fleet.results.calendar import time_of
from fleet.results.layers import BY_DAYS, FIGURE_METERS, Rows, joined
from fleet.results.names import vehicle_codes
from fleet.results.selection import Selection
from reliability_core.operations.arrays import Floats, Integers, known, ratio
from reliability_core.operations.wear import due_time

BASES = (  # by `Basis`
    _("Learned from signals"),
    _("Age alone, by the life distribution"),
    _("No forecast: its age or the life distribution is not known"),
)
REASONS = {
    None: _("The forecasts rest on what the signals showed before the failures on record."),
    "too_few_failures": _(
        "Too few failures have samples before them: learning needs %(failures_needed)d, on five vehicles or "
        "more. The forecasts use the life distribution, where there is one."
    ),
    "no_signal_changes": _("No signal changed before the failures. The forecasts use the life distribution."),
    "no_gain_over_age": _(
        "On vehicles that the model had not seen, the signals did not clearly beat age alone. "
        "The forecasts use the life distribution."
    ),
    "failed": _("The forecasts could not be computed. The server's log says why."),
}
_LEVELS = ("remaining", "lower", "upper")


@dataclass(frozen=True)
class Lesson:
    """What was learned of one component, from the whole fleet."""

    component: Component
    meter: str = BY_DAYS  # on which it was learned
    reason: str | None = None  # why the signals are not used
    failures: int = 0
    failures_needed: int = 0
    backtest: Mapping[str, Any] | None = None  # the engine's `Backtest`
    drivers: tuple[tuple[str, float], ...] = ()  # signals and their shares, the largest first

    @property
    def explanation(self) -> str:
        return str(REASONS[self.reason]) % vars(self)


@dataclass(frozen=True)
class SignalLife:
    """Counted from the latest sample: the median and 80 % bounds, on the selection's meter and in days."""

    vehicle_id: int
    vehicle: str
    component: Component
    position: str
    basis: Basis
    sampled_at: datetime
    remaining: float | None
    remaining_lower: float | None
    remaining_upper: float | None  # also None beyond the longest life that the fleet has shown
    days: tuple[float | None, ...]
    due_on: date | None


def followed_components() -> Any:
    return Component.objects.filter(
        pk__in=Signal.objects.filter(role=Signal.Role.CONDITION).values("component")
    )


class SignalLives:
    """Soonest first; builds only the slices asked for. The selection's period plays no part."""

    def __init__(self, selection: Selection, component_id: int | None = None) -> None:
        followed = followed_components()
        components = (followed if component_id is None else followed.filter(pk=component_id)).in_bulk()
        results = stored.read(LIVES, components) if components else {}
        self.selection = selection
        self.lessons = {pk: _lesson(components[pk], facts) for pk, (_rows, facts) in results.items()}
        rows, counts = (
            joined(LIVES, [own for own, _ in results.values()]),
            [len(each[0]) for each in results.values()],
        )
        ids = np.repeat(np.array(list(results), int), counts)
        meters = np.repeat(
            np.array([FIGURE_METERS.index(each.meter) for each in self.lessons.values()], int), counts
        )
        due_s = due_time(rows["remaining"], rows["sampled_s"], rows["daily_usage"])
        left = _on_meter(rows, meters, selection.meter)
        order = np.lexsort((ids, rows["position"], rows["vehicle"], due_s, left[:, 0]))
        order = order[in_service(selection, rows)[order]] if len(rows) else order
        self.rows: Rows = rows.take(order)
        self.component_ids: Integers = ids[order]
        self.meters: Integers = meters[order]  # those of the lessons
        self.due_s: Floats = due_s[order]
        self.left: Floats = left[order]

    @property
    def without_distance(self) -> int:
        """The parts that have a forecast, but none on the selection's meter for lack of readings."""
        return int(np.count_nonzero(np.isnan(self.left[:, 0]) & np.isfinite(self.due_s)))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[SignalLife]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[SignalLife]:
        rows, zone = self.rows[part], self.selection.fleet.zone
        codes, positions = (
            vehicle_codes(set(rows["vehicle"].tolist())),
            dict(Position.objects.values_list("pk", "name")),
        )
        days, furthest_s = (
            _on_meter(rows, self.meters[part], BY_DAYS),
            self.selection.now.timestamp() + DATED_WITHIN_S,
        )
        return [
            SignalLife(
                vehicle_id=int(row["vehicle"]),
                vehicle=codes.get(row["vehicle"], ""),
                component=self.lessons[pk].component,
                position=positions.get(row["position"], ""),
                basis=Basis(row["basis"]),
                sampled_at=time_of(row["sampled_s"], zone),
                remaining=known(left[0]),
                remaining_lower=known(left[1]),
                remaining_upper=known(left[2]),
                days=tuple(map(known, in_days)),
                due_on=time_of(due_s, zone).date() if due_s < furthest_s else None,
            )
            for row, pk, left, in_days, due_s in zip(
                rows, self.component_ids[part], self.left[part], days, self.due_s[part], strict=True
            )
        ]


def _lesson(component: Component, facts: dict[str, Any]) -> Lesson:
    drivers = sorted(
        ((name, share) for name, share in facts.get("drivers", ()) if share), key=lambda each: -each[1]
    )
    return Lesson(component, **(facts | {"drivers": tuple(drivers)}))


def _on_meter(rows: Rows, meters: Integers, meter: str) -> Floats:
    """A column for the median and each bound. From one meter to another at the vehicle's recent usage."""
    learned = np.column_stack([rows[name] for name in _LEVELS])
    usage = 1.0 if meter == BY_DAYS or not len(rows) else last_points(rows["vehicle"], meter)["daily_usage"]
    same = (meters == FIGURE_METERS.index(meter)) & rows["metered"]
    factor = np.where(same, 1.0, ratio(np.ones(len(rows)), rows["daily_usage"]) * usage)
    return np.asarray(learned * factor[:, None])


def life_predictions(selection: Selection) -> Rows:
    """Each on the meter on which it was learned, or in days for a vehicle without readings."""
    lives = SignalLives(selection)
    own, rows = lives.rows, np.zeros(len(lives), PREDICTION)
    days = _on_meter(own, lives.meters, BY_DAYS)
    for name in ("vehicle", "position", "basis"):
        rows[name] = own[name]
    for column, name in enumerate(_LEVELS):
        rows[name] = np.where(own["metered"], own[name], days[:, column])
    rows["meter"] = np.where(own["metered"], lives.meters, FIGURE_METERS.index(BY_DAYS))
    rows["subject"], rows["due_s"], rows["since_s"] = lives.component_ids, lives.due_s, own["sampled_s"]
    return rows.compress(own["basis"] != Basis.NONE)
