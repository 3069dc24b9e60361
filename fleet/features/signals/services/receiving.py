"""Checks and stores the samples that devices and programs send. A bad one spoils no other."""

import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.signals.models import Signal
from fleet.features.signals.services.samples import statuses_of_rows, store_samples
from fleet.features.signals.storage.codec import US, to_us
from fleet.features.signals.storage.matching import Piece, SampleStatus
from fleet.platform.models.fields import LARGEST_NUMBER
from fleet.platform.models.origins import Origin
from fleet.platform.times import LAST_YEAR
from fleet.records.kinds import Column, Type
from fleet.records.lookup import NameIndex
from fleet.records.rows import read_row
from reliability_core.operations.arrays import Floats, Integers

SHORTEST_STEP_S = 1e-5
_SLACK_US = 1000  # many senders round a block's start to milliseconds
_LAST_US = to_us(datetime(LAST_YEAR, 12, 31, tzinfo=UTC))
_HEAD = [Column("vehicle", Type.VEHICLE), Column("signal", Type.STORED_NAME), Column("start", Type.START)]

Reject = Callable[[int, str], None]  # a place in the body, and why


@dataclass
class Counts:
    stored: int = 0
    duplicates: int = 0


class SentBlock(NamedTuple):
    place: int
    vehicle: str
    signal: str
    times_us: Integers
    values: Floats
    slack_us: int


class SentSample(NamedTuple):
    place: int
    vehicle_id: int
    signal: str
    time: datetime
    value: float


def unknown_signal(name: str) -> str:
    return Signal.unknown_message % {"name": name[:60]}


def refusal(status: int) -> str:
    if status == SampleStatus.EXPIRED:
        return _("Only hourly figures are kept of that time, so nothing can be added to it.")
    return _("Another value is stored or was sent for the same time.")


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_NUMBER


def not_a_number(value: Any) -> str:
    message = _("%(value)s is not a finite number of at most %(most)g.")
    return message % {"value": ascii(value)[:40], "most": LARGEST_NUMBER}


def read_block(place: int, sent: dict[str, Any], zone: tzinfo) -> SentBlock:
    head, step_s = read_row(_HEAD, sent, zone), sent.get("step_s")
    for column in _HEAD:
        if not head.get(column.name):
            raise ValidationError({column.name: _("This field is required.")})
    if not (is_number(step_s) and sent["step_s"] >= SHORTEST_STEP_S):
        message = _("Give the seconds between two values, at least %(least)g.") % {"least": SHORTEST_STEP_S}
        raise ValidationError({"step_s": message})
    values, start_us, step_us = _read_values(sent.get("values")), to_us(head["start"].at), sent["step_s"] * US
    if start_us + step_us * (len(values) - 1) > _LAST_US:
        raise ValidationError({"step_s": _("The last value would lie after %(year)d.") % {"year": LAST_YEAR}})
    times_us = start_us + np.rint(np.arange(len(values), dtype=float) * step_us).astype(np.int64)
    return SentBlock(
        place, head["vehicle"], head["signal"], times_us, values, min(_SLACK_US, int(step_us / 4))
    )


def _read_values(sent: Any) -> Floats:
    if not isinstance(sent, list) or not sent:
        raise ValidationError({"values": _("Give a list of one or more numbers.")})
    try:
        values = np.frombuffer(struct.pack(f"{len(sent)}d", *sent))
        # Python takes true and false for 1 and 0.
        flags = np.flatnonzero((values == 0) | (values == 1)).tolist()
        if np.abs(values).max() <= LARGEST_NUMBER and bool not in {type(sent[at]) for at in flags}:
            return values
    except (struct.error, OverflowError):
        pass
    at = next(at for at, value in enumerate(sent) if not is_number(value))
    raise ValidationError({f"values.{at}": not_a_number(sent[at])})


def receive_blocks(blocks: Sequence[tuple[int, SentBlock]], origin: Origin, reject: Reject) -> Counts:
    """Each with its vehicle's id. One that differs from stored values anywhere is refused whole."""
    names, pieces, places, counts = NameIndex(Signal.objects.all()), [], [], Counts()
    for vehicle_id, block in blocks:
        if signal_id := names.find(block.signal):
            pieces.append(Piece(vehicle_id, signal_id, block.times_us, block.values, True, block.slack_us))
            places.append(block.place)
        else:
            reject(block.place, f"signal: {unknown_signal(block.signal)}")
    for place, status in zip(places, store_samples(pieces, origin), strict=True):
        tally = (
            np.bincount(status, minlength=len(SampleStatus)).tolist()
            if status.any()
            else [len(status), 0, 0, 0]
        )
        counts.stored += tally[SampleStatus.NEW]
        counts.duplicates += tally[SampleStatus.REPEATED]
        if tally[SampleStatus.CONFLICTING]:
            reject(place, "values: " + _("This block overlaps other values for the same times."))
        if tally[SampleStatus.EXPIRED]:
            reject(place, f"start: {refusal(SampleStatus.EXPIRED)}")
    return counts


def receive_samples(sent: Sequence[SentSample], origin: Origin, reject: Reject) -> Counts:
    names, known = NameIndex(Signal.objects.all()), []
    for each in sent:
        if signal_id := names.find(each.signal):
            known.append((each, (each.vehicle_id, signal_id, to_us(each.time))))
        else:
            reject(each.place, f"signals: {unknown_signal(each.signal)}")
    vehicles, signals, times = np.array([key for _each, key in known], np.int64).reshape(-1, 3).T
    values = np.array([each.value for each, _key in known], float)
    statuses = statuses_of_rows(vehicles, signals, times, values, origin).tolist()
    for (each, _key), status in zip(known, statuses, strict=True):
        if status > SampleStatus.REPEATED:
            reject(each.place, f"signals.{each.signal}: {refusal(status)}")
    return Counts(statuses.count(SampleStatus.NEW), statuses.count(SampleStatus.REPEATED))
