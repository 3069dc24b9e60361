"""Replacements and measurements whose position is blank or rare, on a part that has positions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db.models import F

from fleet.features.health.selectors.scope import Scope
from fleet.features.parts.layers import PARTS
from fleet.features.parts.models import Component, Fitment, Position
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.models import Parameter
from fleet.records.models import Change, StaleMark
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.layers import Rows

_ID_BITS = 32
Listed = Mapping[int | None, set[int]]  # a component's positions by model; None: on every model


@dataclass(frozen=True)
class Misplaced:
    vehicle_id: int
    code: str
    time: datetime
    part: str
    component_id: int | None  # None for a measurement
    record_id: int  # of the job or measurement
    position: Position | None
    usual: list[Position | None]

    @property
    def key(self) -> str:
        return f"{self.component_id or ''}:{self.record_id}:{self.position.pk if self.position else ''}"


def doubtful_positions(scope: Scope) -> list[Misplaced]:
    """Rare ones first, because each invents a part on every vehicle of the model; then the latest."""
    names = Position.objects.in_bulk()
    if not names:
        return []
    listed: dict[int | None, dict[int | None, set[int]]] = defaultdict(lambda: defaultdict(set))
    fitments = Fitment.objects.exclude(position=None).values_list("component", "model", "position")
    for component_id, model_id, position_id in fitments:
        listed[component_id][model_id].add(position_id)
    edited, found = _edited_since_recompute(), {}
    for part, rows in _parts():
        is_component = isinstance(part, Component)
        id_column = "job" if is_component else "measurement"
        own = listed[part.pk if isinstance(part, Component) else part.component_id]
        for odd, position_id, usual_ids in _odd_rows(rows, own):
            usual = sorted((names.get(pk) for pk in usual_ids), key=str)
            for vehicle_id, time, record_id in odd[["vehicle", "time", id_column]].tolist():
                if vehicle_id in scope.codes and (is_component, record_id) not in edited:
                    each = Misplaced(
                        vehicle_id,
                        scope.codes[vehicle_id],
                        time_of(time),
                        part.name,
                        part.pk if is_component else None,
                        record_id,
                        names.get(position_id),
                        usual,
                    )
                    found[each.key] = each
    return sorted(found.values(), key=lambda each: (each.position is None, -each.time.timestamp()))


def _parts() -> Iterator[tuple[Component | Parameter, Rows]]:
    for model, layer in ((Component, PARTS), (Parameter, WEAR_POINTS)):
        parts = model.objects.in_bulk()
        for pk, rows in result_store.read_pages(layer, parts).items():
            yield parts[pk], rows


def _odd_rows(rows: Rows, listed: Listed) -> Iterator[tuple[Rows, int, set[int]]]:
    """The rows at each unusual position of a model, with that position and the model's usual ones."""
    if not listed and not rows["position"].any():
        return
    pairs = (rows["model"].astype(np.int64) << _ID_BITS) + rows["position"]
    # A line that replaces nothing needs no position, but one that it names counts as the part's.
    telling = (rows["position"] > 0) | (rows["replaced"] if "replaced" in (rows.dtype.names or ()) else True)
    counts: dict[int, dict[int, int]] = defaultdict(dict)
    for pair, count in zip(*np.unique(pairs[telling], return_counts=True), strict=True):
        counts[int(pair) >> _ID_BITS][int(pair) % 2**_ID_BITS] = int(count)
    for model_id, own in counts.items():
        usual = listed.get(model_id, set()) | listed.get(None, set()) or _usual_positions(own)
        for position_id in own.keys() - usual:
            yield rows[telling & (pairs == (model_id << _ID_BITS) + position_id)], position_id, usual


def _usual_positions(counts: Mapping[int, int]) -> set[int]:
    """The named ones that are not rare; failing that, the blank one."""
    most = max(counts.values())
    return {pk for pk, count in counts.items() if pk and count * (10 if count <= 3 else 50) > most} or {0}


def _edited_since_recompute() -> set[tuple[bool, int]]:
    """Whether it is a job, and its id. The ledger still holds what these said before."""
    changes = Change.objects.filter(
        vehicle__in=StaleMark.objects.values("vehicle"),
        kind__in=("failures", "maintenance", "measurements"),
        origin__at__gt=F("vehicle__result__computed_at"),
    )
    return {(kind != "measurements", pk) for kind, pk in changes.values_list("kind", "record_id")}
