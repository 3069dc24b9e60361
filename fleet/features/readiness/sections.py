"""A vehicle's states over time, for its page."""

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.lost_time import cause_names
from fleet.features.readiness.selectors import readiness
from fleet.results.calendar import time_of
from fleet.results.totals import Stays
from fleet.results.vehicles import off_line_spans
from fleet.ui import kit
from fleet.ui.states import STATE_STYLES
from fleet.ui.vehicle_page import VehiclePage, vehicle_section
from reliability_core.operations.readiness import Gap
from reliability_core.operations.states import State, stretches_between


@vehicle_section(order=10, past=True)
def state_timeline(page: VehiclePage) -> list[kit.Timeline]:
    selection, stays, names = page.selection, Stays(page.selection), cause_names()
    off_line = off_line_spans(selection)
    listed = stays.clipped(selection.from_s), stays.clipped(selection.to_s)
    on_line = stretches_between(*listed, off_line["start"], off_line["end"])
    stretches = [(State.ON_LINE, start, end, "") for start, end in zip(*on_line, strict=True)]
    for row in np.sort(off_line, order=["state", "start"]):
        state = State(row["state"])
        stretches.append((state, row["start"], row["end"], names.get(state, {}).get(row["cause"], "")))
    spans = [
        kit.Span(STATE_STYLES[state].label, time_of(start), time_of(end), STATE_STYLES[state].colour, cause)
        for state, start, end, cause in stretches
    ]
    ready = page.shared(readiness)
    timeline = kit.Timeline(
        "states",
        _("States over time"),
        [] if ready.gap == Gap.NO_DOWNTIME_RECORDS else spans,  # or it would seem never to have stopped
        range=(time_of(selection.from_s), time_of(selection.to_s)),
        note=_("Where records overlap, repair comes first, then maintenance, waiting and idle time."),
        empty=ready.reason if spans else _("The vehicle was not listed in this period."),
        caveats=readiness_caveats(selection, ready),
    )
    return [timeline]
