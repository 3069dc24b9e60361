"""Failures of a component soon after work on it, at the same position of the same vehicle."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from fleet.features.parts.layers import PARTS
from fleet.features.parts.models import Component, Position
from fleet.results import result_store
from fleet.results.calendar import time_of
from fleet.results.layers import Rows, joined
from fleet.results.names import vehicle_codes
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from reliability_core.decisions.repeats import repeat_repairs
from reliability_core.operations.arrays import DAY_S, Integers


@dataclass(frozen=True)
class RepeatRepair:
    vehicle_id: int
    vehicle: str
    component_id: int
    component: str
    position: str
    job_id: int
    occurred_at: datetime
    earlier_job_id: int
    earlier_at: datetime  # when the earlier job ended, or began if its end is not known
    days_between: float


class RepeatRepairs:
    """Those whose second failure lies in the selection, the latest first. Slice it or iterate over it."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        within_s = selection.fleet.repeat_repair_days * DAY_S
        pages = {
            component_id: rows.compress(
                (_ends(rows) >= selection.from_s - within_s) & (rows["time"] < selection.to_s)
            )
            for component_id, rows in result_store.read_pages(PARTS, None, selection.vehicle_id).items()
        }
        lines = joined(PARTS, pages.values())
        components = np.repeat(np.array(list(pages), np.int64), [len(rows) for rows in pages.values()])
        places = np.stack([lines["position"], lines["vehicle"], components], axis=1)
        later, earlier = repeat_repairs(
            places, lines["job"], lines["time"], _ends(lines), lines["failed"], within=within_s
        )
        counted = (
            lines["failed"]
            & lines["listed"]
            & selection.covers(lines)
            & observed_spans(selection).cover(lines)
        )
        counted &= lines["time"] >= selection.from_s
        kept = np.flatnonzero(counted[later])
        kept = kept[np.argsort(-lines["time"][later[kept]], kind="stable")]
        self.rows: Rows = lines.take(later[kept])
        self.component_ids: Integers = components[later[kept]]
        self._earlier = lines.take(earlier[kept])
        self.failures_with_parts = len(np.unique(lines["job"][counted]))  # those that could have been repeats

    @property
    def job_count(self) -> int:
        return len(np.unique(self.rows["job"]))

    @property
    def share(self) -> float | None:
        return self.job_count / self.failures_with_parts if self.failures_with_parts else None

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[RepeatRepair]:
        return iter(self[:])

    def __getitem__(self, part: slice) -> list[RepeatRepair]:
        rows, earlier, zone = self.rows[part], self._earlier[part], self.selection.fleet.zone
        codes = vehicle_codes(set(rows["vehicle"].tolist()))
        components, positions = (
            dict(each.objects.values_list("pk", "name")) for each in (Component, Position)
        )
        return [
            RepeatRepair(
                vehicle_id=int(row["vehicle"]),
                vehicle=codes.get(row["vehicle"], ""),
                component_id=component_id,
                component=components.get(component_id, ""),
                position=positions.get(row["position"], ""),
                job_id=int(row["job"]),
                occurred_at=time_of(row["time"], zone),
                earlier_job_id=earlier_job_id,
                earlier_at=time_of(ended, zone),
                days_between=max(float(row["time"] - ended), 0.0) / DAY_S,
            )
            for row, component_id, earlier_job_id, ended in zip(
                rows, self.component_ids[part].tolist(), earlier["job"].tolist(), _ends(earlier), strict=True
            )
        ]


def _ends(lines: Rows) -> Rows:
    return lines["time"] + np.nan_to_num(lines["duration_s"])
