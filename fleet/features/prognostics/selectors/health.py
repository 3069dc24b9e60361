"""The state of each condition signal on today's vehicles."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.planning.selectors.predictions import PREDICTION
from fleet.features.prognostics import stored
from fleet.features.prognostics.selectors.shared import in_service
from fleet.features.prognostics.stored import CURVES, HEALTH, State
from fleet.features.signals.models import Signal
from fleet.results.calendar import time_of
from fleet.results.layers import BY_DAYS, FIGURE_METERS, Rows, joined
from fleet.results.names import vehicle_codes
from fleet.results.result_store import block_of
from fleet.results.selection import Selection
from reliability_core.operations.arrays import DAY_S, Integers, known

BASES = (_("Beyond its limit"), _("Drifting to its limit, at its present pace"))  # by `State`


@dataclass(frozen=True)
class Health:
    vehicle_id: int
    vehicle: str
    signal: Signal
    state: State
    judged: bool  # the part's own past is long enough to show a drift
    value: float | None  # the latest sample of the present part
    sampled_at: datetime | None
    replaced_on: date | None
    departure: float | None  # of the last week from what was expected
    noise: float | None  # the standard deviation of a day's mean around what is expected
    per_day: float | None
    since: date | None
    limit_on: date | None  # when it would reach its limit, or passed it


class SignalHealth:
    """The worst first; builds only the slices asked for. The selection's period and meter play no part."""

    def __init__(self, selection: Selection, signal_id: int | None = None) -> None:
        signals = Signal.objects.filter(role=Signal.Role.CONDITION)
        self.selection = selection
        self.signals = (signals if signal_id is None else signals.filter(pk=signal_id)).in_bulk()
        results = stored.read(HEALTH, self.signals) if self.signals else {}
        self.failed = [self.signals[pk].name for pk, (_rows, facts) in results.items() if facts]
        rows = joined(HEALTH, [rows for rows, _facts in results.values()])
        ids = np.repeat(np.array(list(results), int), [len(rows) for rows, _facts in results.values()])
        order = np.lexsort((ids, rows["vehicle"], rows["limit_s"], rows["state"]))
        order = order[in_service(selection, rows)[order]] if len(rows) else order
        self.rows: Rows = rows.take(order)
        self.signal_ids: Integers = ids[order]

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Health]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[Health]:
        return self.pick(np.arange(len(self))[part])

    def pick(self, indexes: Integers) -> list[Health]:
        codes, zone = vehicle_codes(set(self.rows["vehicle"][indexes].tolist())), self.selection.fleet.zone

        def day(seconds: float) -> date | None:
            return time_of(seconds, zone).date() if np.isfinite(seconds) else None

        return [
            Health(
                vehicle_id=int(row["vehicle"]),
                vehicle=codes.get(row["vehicle"], ""),
                signal=self.signals[pk],
                state=State(row["state"]),
                judged=bool(row["judged"]),
                sampled_at=time_of(row["sampled_s"], zone) if np.isfinite(row["sampled_s"]) else None,
                replaced_on=day(row["replaced_s"]),
                since=day(row["since_s"]),
                limit_on=day(row["limit_s"]),
                value=known(row["value"]),
                departure=known(row["departure"]),
                noise=known(row["noise"]),
                per_day=known(row["per_day"]),
            )
            for row, pk in zip(self.rows.take(indexes), self.signal_ids[indexes], strict=True)
        ]


def curve(health: Health) -> Rows:
    """Each day's mean, and what was expected of it."""
    found = stored.read(CURVES, [health.signal.pk], block_of(health.vehicle_id))
    rows = joined(CURVES, [rows for rows, _facts in found.values()])
    return rows.compress(rows["vehicle"] == health.vehicle_id)


def limit_predictions(selection: Selection) -> Rows:
    health = SignalHealth(selection)
    dated = np.isfinite(health.rows["limit_s"])
    own, rows = health.rows.compress(dated), np.zeros(np.count_nonzero(dated), PREDICTION)
    rows["vehicle"], rows["subject"], rows["basis"] = own["vehicle"], health.signal_ids[dated], own["state"]
    rows["position"] = [health.signals[pk].position_id or 0 for pk in rows["subject"]]
    rows["meter"], rows["lower"], rows["upper"] = FIGURE_METERS.index(BY_DAYS), np.nan, np.nan
    rows["due_s"], rows["since_s"] = own["limit_s"], own["sampled_s"]
    rows["remaining"] = np.maximum(own["limit_s"] - own["sampled_s"], 0) / DAY_S
    rows["reached"] = own["state"] == State.BEYOND_LIMIT
    return rows
