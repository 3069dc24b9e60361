"""Rows of samples, long or wide, as arrays: a file may hold millions."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.health.selectors.dates import CLOCK_ERROR
from fleet.features.imports.columns.row_log import REJECTED_HEADERS, RowLog, RowStatus
from fleet.features.imports.columns.values import Typed, Values
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.drafts import Work
from fleet.features.imports.matching.pipeline import PACKED_MATCHERS
from fleet.features.imports.matching.reused_codes import note_stayed
from fleet.features.imports.services.runs import ChangedMeanwhileError
from fleet.features.signals.kinds import WIDE
from fleet.features.signals.models import SampleBlock
from fleet.features.signals.selectors.scope import SampleScope
from fleet.features.signals.services.receiving import not_a_number, refusal
from fleet.features.signals.services.samples import statuses_of_rows
from fleet.features.signals.storage.codec import to_us
from fleet.features.signals.storage.matching import SampleStatus
from fleet.platform.models.fields import LARGEST_NUMBER
from fleet.platform.models.origins import Origin
from fleet.platform.times import check_year
from reliability_core.operations.arrays import Floats, Integers

_NAMES_LISTED = 10


class _Cells(NamedTuple):
    rows: Integers
    signals: Integers
    values: Floats

    def where(self, mask: Any) -> "_Cells":
        return _Cells(*(column[mask] for column in self))


def compare_sample_rows(typed: Typed, work: Work, unused: list[str]) -> None:
    row_log = work.row_log
    parts = list(_columns(typed, row_log))
    _check_layout(bool(parts), unused, row_log)
    cells = _Cells(*map(np.concatenate, zip(*parts, strict=True)))
    vehicles, times = _numbers(typed["vehicle"], 0), _numbers(typed["time"].changed(to_us), 0)
    _check_times(typed["time"], row_log)
    _skip_former_holders(cells, vehicles, times, work)
    _check_scope(vehicles, times, work)
    empty = np.bincount(cells.rows, minlength=len(times)) == 0
    row_log.filter_out(empty, _("Rows without a value were skipped."))
    while True:  # again after a rejection, since a later row may have counted as that row's repeat
        cells = cells.where(row_log.having(RowStatus.PENDING)[cells.rows])
        cells = cells.where(np.argsort(cells.rows, kind="stable"))
        statuses = statuses_of_rows(vehicles[cells.rows], cells.signals, times[cells.rows], cells.values)
        if not (conflicting := statuses == SampleStatus.CONFLICTING).any():
            break
        for pk in np.unique(cells.signals[conflicting]).tolist():
            rows = np.unique(cells.rows[conflicting & (cells.signals == pk)]).tolist()
            row_log.reject(
                rows, f"{WIDE}{pk}" if f"{WIDE}{pk}" in typed else "value", refusal(SampleStatus.CONFLICTING)
            )
    if expired := np.unique(cells.rows[statuses == SampleStatus.EXPIRED]).tolist():
        row_log.note(refusal(SampleStatus.EXPIRED), expired)
    new = cells.where(statuses == SampleStatus.NEW)
    row_log.statuses[cells.rows] = RowStatus.REPEATED
    row_log.statuses[new.rows] = RowStatus.ADDED
    row_log.records["samples"] += len(new.rows)
    ahead = (times > to_us(timezone.now() + CLOCK_ERROR)) & row_log.having(RowStatus.ADDED)
    if ahead.any():
        row_log.doubt("time", _("This time is in the future."), np.flatnonzero(ahead).tolist())
    samples = (vehicles[new.rows], new.signals, times[new.rows], new.values)
    work.stage.last_steps.append(partial(_store, samples, work.origin))
    work.advance(len(times))


def _skip_former_holders(cells: _Cells, vehicles: Integers, times: Integers, work: Work) -> None:
    """A row is a repeat if the vehicle that had its code has had all its samples since then."""
    row_log = work.row_log
    for present in work.former_holders.keys() & set(np.unique(vehicles).tolist()):
        for former, origin_id in work.former_holders[present].items():
            blocks = SampleBlock.objects.filter(vehicle=former).exclude(origin__gt=origin_id)
            if (last_us := blocks.aggregate(last=Max("last_us"))["last"]) is None:
                continue
            asked = (vehicles == present) & (times <= last_us) & row_log.having(RowStatus.PENDING)
            own = cells.where(asked[cells.rows])
            statuses = statuses_of_rows(
                np.full(len(own.rows), former), own.signals, times[own.rows], own.values
            )
            stored = np.isin(statuses, [SampleStatus.REPEATED, SampleStatus.EXPIRED])
            if rows := np.setdiff1d(own.rows, own.rows[~stored]).tolist():
                row_log.statuses[rows] = RowStatus.REPEATED
                note_stayed(work, rows)


def _store(samples: tuple[Integers, Integers, Integers, Floats], origin: Origin) -> None:
    if statuses_of_rows(*samples, origin).any():
        raise ChangedMeanwhileError


def _numbers(values: Values, missing: Any) -> Any:
    return np.array([missing, *(missing if each is None else each for each in values.distinct)])[1:][
        values.codes
    ]


def _columns(typed: Typed, row_log: RowLog) -> Iterator[_Cells]:
    fields = {field: int(field.removeprefix(WIDE)) for field in typed if field.startswith(WIDE)}
    if "signal" in typed and "value" in typed:
        fields["value"] = _numbers(typed["signal"], 0)
        nameless = typed["value"].filled() & ~typed["signal"].filled() & row_log.having(RowStatus.PENDING)
        row_log.reject(np.flatnonzero(nameless).tolist(), "signal", _("This field is required."))
    for field, signals in fields.items():
        values = _numbers(typed[field], np.nan)
        for row in np.flatnonzero(np.abs(values) > LARGEST_NUMBER).tolist():
            row_log.reject([row], field, not_a_number(float(values[row])))
        rows = np.flatnonzero(~np.isnan(values))
        yield _Cells(rows, np.broadcast_to(signals, len(values))[rows], values[rows])


def _check_layout(has_values: bool, unused: list[str], row_log: RowLog) -> None:
    others = [quoted(header) for header in unused if header not in REJECTED_HEADERS]
    listed = ", ".join(others[:_NAMES_LISTED] + ["..."] * (len(others) > _NAMES_LISTED))
    unknown = _("No signal is named like these columns, so they were not read: %(columns)s.") % {
        "columns": listed
    }
    if not has_values:
        message = _(
            "The file needs the columns signal and value, or a column under the name of each signal."
            " Add or import the signals first."
        )
        raise FileRefusedError(f"{message} {unknown}" if others else message)
    if others:
        row_log.note(unknown)


def _check_times(times: Values, row_log: RowLog) -> None:
    def fault(time: Any) -> str | None:
        try:
            check_year(time)
        except ValidationError as error:
            return " ".join(error.messages)
        return None

    faults = times.changed(fault)
    for row in np.flatnonzero(faults.filled() & row_log.having(RowStatus.PENDING)).tolist():
        row_log.reject([row], "time", faults[row])


def _check_scope(vehicles: Integers, times: Integers, work: Work) -> None:
    if work.actor.depot_ids is None:
        return
    scope, pending = SampleScope(work.actor), work.row_log.having(RowStatus.PENDING)
    for pk in set(vehicles[pending].tolist()) - work.ownership.present_ids:
        outside = pending & (vehicles == pk)
        for start, end in scope.spans(pk):
            outside &= (times < start) | (times >= end)
        message = _("The vehicle was at another depot at that time.")
        work.row_log.reject(np.flatnonzero(outside).tolist(), "vehicle", message)


PACKED_MATCHERS.add("samples", compare_sample_rows)
