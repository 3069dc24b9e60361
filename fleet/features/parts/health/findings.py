"""Records whose position is blank or rare, on a part that has positions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import F

from fleet.features.health.selectors.scope import Scope
from fleet.features.parts.models import Component, Fitment, Position
from fleet.platform.access import Actor
from fleet.platform.registry import Registry
from fleet.records.models import Change, StaleMark
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.layers import Layer, Rows
from reliability_core.operations.positions import usual_positions

_ID_BITS = 32
Listed = Mapping[int | None, set[int]]  # a component's positions by model; None: on every model


@dataclass(frozen=True)
class PositionedRecords:
    """Records that name a part and its position. A feature registers them in its `health` module."""

    kinds: tuple[str, ...]
    part_model: Any  # `Component`, or a model that refers to one
    layer: Layer  # with a page for each part
    id_column: str
    set_position: Callable[["Misplaced", Actor, Position | None], None]


POSITIONED_RECORDS: Registry[PositionedRecords] = Registry("health")


@dataclass(frozen=True)
class Misplaced:
    source: PositionedRecords
    vehicle_id: int
    code: str
    time: datetime
    part: str
    component_id: int | None  # None where the record names no component itself
    record_id: int
    position: Position | None
    usual: list[Position | None]

    @property
    def key(self) -> str:
        return f"{self.component_id or ''}:{self.record_id}:{self.position.pk if self.position else ''}"


def doubtful_positions(scope: Scope) -> list[Misplaced]:
    """Rare ones first, as the likeliest slips; then the latest."""
    names = Position.objects.in_bulk()
    if not names:
        return []
    listed: dict[int | None, dict[int | None, set[int]]] = defaultdict(lambda: defaultdict(set))
    fitments = Fitment.objects.exclude(position=None).values_list("component", "model", "position")
    for component_id, model_id, position_id in fitments:
        listed[component_id][model_id].add(position_id)
    edited, found = _edited_since_recompute(), {}
    for source, part, rows in _parts():
        is_component = isinstance(part, Component)
        own = listed[part.pk if is_component else part.component_id]
        for odd, position_id, usual_ids in _odd_rows(rows, own):
            usual = sorted((names.get(pk) for pk in usual_ids), key=str)
            for vehicle_id, time, record_id in odd[["vehicle", "time", source.id_column]].tolist():
                if vehicle_id in scope.codes and not any(
                    (kind, record_id) in edited for kind in source.kinds
                ):
                    each = Misplaced(
                        source,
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


def _odd_rows(rows: Rows, listed: Listed) -> Iterator[tuple[Rows, int, set[int]]]:
    """The rows at each unusual position of a model, with that position and the model's usual ones."""
    if not listed and not rows["position"].any():
        return
    pairs = (rows["model"].astype(np.int64) << _ID_BITS) + rows["position"]
    # A line that replaces nothing needs no position, but one that it names counts as the part's.
    relevant = (rows["position"] > 0) | (rows["replaced"] if "replaced" in (rows.dtype.names or ()) else True)
    counts: dict[int, dict[int, int]] = defaultdict(dict)
    for pair, count in zip(*np.unique(pairs[relevant], return_counts=True), strict=True):
        counts[int(pair) >> _ID_BITS][int(pair) % 2**_ID_BITS] = int(count)
    for model_id, own in counts.items():
        usual = listed.get(model_id, set()) | listed.get(None, set()) or usual_positions(own) or {0}
        for position_id in own.keys() - usual:
            yield rows[relevant & (pairs == (model_id << _ID_BITS) + position_id)], position_id, usual


def _parts() -> Iterator[tuple[PositionedRecords, Any, Rows]]:
    for source in POSITIONED_RECORDS.values():
        parts = source.part_model.objects.in_bulk()
        for pk, rows in result_store.each_page(source.layer, parts):
            yield source, parts[pk], rows


def _edited_since_recompute() -> set[tuple[str, int]]:
    """The kind and id of each. The stored results still have what these said before."""
    changes = Change.objects.filter(
        vehicle__in=StaleMark.objects.values("vehicle"),
        kind__in=[kind for source in POSITIONED_RECORDS.values() for kind in source.kinds],
        origin__at__gt=F("vehicle__result__computed_at"),
    )
    return set(changes.values_list("kind", "record_id"))
