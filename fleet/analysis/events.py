"""The ledger's rows behind the figures of a selection."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fleet.analysis import layers, ledger
from fleet.analysis.layers import Layer, Rows, joined
from fleet.analysis.selection import Selection
from fleet.analysis.totals import Stays
from fleet.platform.request_cache import cached
from reliability_core.operations.arrays import Flags, Floats
from reliability_core.operations.states import State


def failures(selection: Selection) -> Rows:
    """The failure records of listed vehicles that began in the period, accidents included."""
    return cached((layers.FAILURES.name, selection), partial(_jobs, layers.FAILURES, selection))


def services(selection: Selection) -> Rows:
    return _jobs(layers.SERVICES, selection)


def off_line_spans(selection: Selection) -> Rows:
    """Time off the line, cut to the period and at the start of each month. Spans never overlap."""
    pieces = []
    for spans, starts, ends, chosen in span_pages(selection):
        pieces.append(own := spans.compress(chosen))
        own["start"], own["end"] = starts[chosen], ends[chosen]
    return joined(layers.SPANS, pieces)


def span_pages(selection: Selection) -> Iterator[tuple[Rows, Floats, Floats, Flags]]:
    """Without copying them: the stored spans, their starts and ends within the period, and which count."""
    stays = Stays(selection).rows
    stays = stays.compress(stays["state"] != State.ON_LINE)
    open_ended = layers.SPANS.new(len(stays))
    for name in ("vehicle", "model", "depot", "cause", "end", "state", "record"):
        open_ended[name] = stays[name]
    open_ended["start"] = stays["settled_at"]
    stored = ledger.read_pages(layers.SPANS, selection.months, selection.vehicle_id)
    for spans in [*stored.values(), open_ended]:
        starts, ends = np.maximum(spans["start"], selection.from_s), np.minimum(spans["end"], selection.to_s)
        yield spans, starts, ends, selection.covers(spans) & (starts < ends)


def vehicle_summaries(vehicle_id: int | None = None) -> Rows:
    """Of the whole fleet, whoever asks: narrow them to the vehicles of a selection before showing any."""
    return ledger.read(layers.VEHICLES, vehicle_id=vehicle_id)


def job_pages(layer: Layer, selection: Selection) -> Iterator[tuple[Rows, Flags]]:
    """Without copying them: the stored failures or services, and which count."""
    months = selection.months
    for month, rows in ledger.read_pages(layer, months, selection.vehicle_id).items():
        chosen = rows["listed"] & selection.covers(rows)
        if month in (months[0], months[-1]):
            chosen &= (rows["time"] >= selection.from_s) & (rows["time"] < selection.to_s)
        yield rows, chosen


def _jobs(layer: Layer, selection: Selection) -> Rows:
    pages = job_pages(layer, selection)
    return joined(layer, [rows if chosen.all() else rows.compress(chosen) for rows, chosen in pages])


def vehicles_now(selection: Selection) -> Rows:
    """The stays of the chosen vehicles that are listed now, by vehicle."""
    stays, now_s = ledger.read(layers.STAYS, vehicle_id=selection.vehicle_id), selection.now.timestamp()
    return stays.compress(selection.covers(stays) & (stays["start"] <= now_s) & (now_s < stays["end"]))
