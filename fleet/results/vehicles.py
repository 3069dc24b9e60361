"""The stored rows on the vehicles of a selection, and on their time off the line."""

from collections.abc import Iterator
from itertools import chain, starmap

import numpy as np

from fleet.results import layers, result_store
from fleet.results.layers import Rows, joined
from fleet.results.observation.current import observed_spans
from fleet.results.selection import Selection
from fleet.results.totals import Stays
from reliability_core.observation.spans import Basis
from reliability_core.operations.arrays import Flags, Floats
from reliability_core.operations.states import State


def off_line_spans(selection: Selection, up_to: State = State.ON_LINE) -> Rows:
    """Time off the line, in the states `up_to` that one, cut to the period and at the start of each month.

    Spans never overlap.
    """

    def cut(spans: Rows, starts: Floats, ends: Floats, chosen: Flags) -> Rows:
        chosen &= spans["state"] <= up_to
        own = spans.compress(chosen)
        own["start"], own["end"] = starts[chosen], ends[chosen]
        return own

    return joined(layers.SPANS, starmap(cut, span_pages(selection)))


def span_pages(selection: Selection) -> Iterator[tuple[Rows, Floats, Floats, Flags]]:
    """Without copying them: the stored spans, their starts and ends within the period, and which count."""
    stays = Stays(selection).rows
    stays = stays.compress(stays["state"] != State.ON_LINE)
    open_ended = layers.SPANS.new(len(stays))
    for name in ("vehicle", "model", "depot", "cause", "end", "state", "stage", "record"):
        open_ended[name] = stays[name]
    open_ended["start"] = stays["settled_at"]
    stored = result_store.each_page(layers.SPANS, selection.months, selection.vehicle_id)
    observed = observed_spans(selection)
    for spans in chain((rows for _month, rows in stored), [open_ended]):
        first, last = (observed.of(edge, spans["vehicle"]) for edge in ("start", "end"))
        starts = np.maximum(spans["start"], np.maximum(first, selection.from_s))
        ends = np.minimum(spans["end"], np.minimum(last, selection.to_s))
        yield spans, starts, ends, selection.covers(spans) & (starts < ends)


def vehicle_summaries(vehicle_id: int | None = None) -> Rows:
    """Of the whole fleet, whoever asks: narrow them to the vehicles of a selection before showing any."""
    return result_store.read(layers.VEHICLES, vehicle_id=vehicle_id)


def vehicles_now(selection: Selection) -> Rows:
    """The stays of the chosen vehicles that are listed now, by vehicle, observed or not."""
    stays, now_s = result_store.read(layers.STAYS, vehicle_id=selection.vehicle_id), selection.now.timestamp()
    return stays.compress(selection.covers(stays) & (stays["start"] <= now_s) & (now_s < stays["end"]))


def presumed_gone(selection: Selection) -> Rows:
    """The ids of the whole fleet's vehicles that are taken to have left because their records stop."""
    spans = observed_spans(selection).rows
    return spans["vehicle"][spans["end_basis"] == Basis.INFERRED]
