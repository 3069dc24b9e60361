"""Readiness over time, and where the lost days went."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.lost_time import Loss, cause_names, losses
from fleet.features.readiness.selectors import readiness, readiness_series
from fleet.platform.language import shown_name
from fleet.results.calendar import time_of
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.states import STATE_STYLES
from fleet.ui.time_axes import step_words, time_axis
from reliability_core.operations.states import State

NAMED_CAUSES = 5  # the smaller ones are summed by state
READINESS_LINES = (
    ("alpha_t", gettext_lazy("Readiness"), "series-1"),
    ("alpha_b", gettext_lazy("Release to the line"), "series-2"),
)


def readiness_chart(page: FigureContext) -> kit.Chart:
    edges = page.selection.edges(page.step)
    days, now = page.first_days(edges), readiness_series(page.selection, edges).coefficients
    series = [
        kit.Line(label, days, getattr(now, name), colour=colour, markers=len(days) < 40)
        for name, label, colour in READINESS_LINES
    ]
    if page.previous:
        edges = page.previous.edges(page.step)[: len(days) + 1]
        before = readiness_series(page.previous.during(page.previous.start, time_of(edges[-1])), edges)
        dates = [kit.format_value(day, "date", page.units) for day in page.first_days(edges)]
        series += [
            kit.Line(
                _("%(figure)s, the period before") % {"figure": label},
                days[: len(dates)],
                getattr(before.coefficients, name),
                colour=colour,
                dash=True,
                legend=False,
                labels=[_("from %(day)s") % {"day": day} for day in dates],
            )
            for name, label, colour in READINESS_LINES
        ]
    series = [line for line in series if np.isfinite(line.y).any()]
    note = _("The share of time in the fleet, %(step)s.") % {"step": step_words(page.step)}
    if any(line.dash for line in series):
        note += " " + _("Dotted lines show the period before.")
    return kit.Chart(
        "readiness",
        _("Readiness over time"),
        series if any(not line.dash for line in series) else [],
        x=time_axis(page.step),
        y=kit.Axis("", "share"),
        note=note,
        empty=page.shared(readiness).reason,
        caveats=readiness_caveats(page.selection, page.shared(readiness)),
    )


def lost_days_chart(page: FigureContext) -> kit.Chart:
    ready = page.shared(readiness)
    bars = [] if ready.alpha_t is None else grouped_losses(losses(page.selection))
    series = [
        kit.Bars(
            STATE_STYLES[loss.state].label,
            [label],
            [loss.days],
            colour=STATE_STYLES[loss.state].colour,
            links=[url],
            legend=False,
        )
        for (label, loss), url in zip(bars, loss_urls(page.records_url, bars), strict=True)
    ]
    return kit.Chart(
        "lost-days",
        _("Days off the line by cause"),
        series,
        x=kit.Axis(_("Cause"), "text"),
        y=kit.Axis(_("Vehicle-days")),
        horizontal=True,
        stacked=True,
        note=_("“Waiting” is time without an open job: for a bay or a write-off, and running in."),
        empty=ready.reason if ready.alpha_t is None else _("No vehicle was off the line in this period."),
        caveats=readiness_caveats(page.selection, ready),
    )


def grouped_losses(found: list[Loss]) -> list[tuple[str, Loss]]:
    named = [loss for loss in found if loss.cause][:NAMED_CAUSES]
    rest: defaultdict[State, float] = defaultdict(float)
    for loss in found:
        if loss not in named:
            rest[loss.state] += loss.days
    bars = [(f"{STATE_STYLES[loss.state].label}: {shown_name(loss.cause)}", loss) for loss in named]
    for state, days in rest.items():
        label = str(STATE_STYLES[state].label)
        if any(loss.state == state for loss in named):
            label = _("%(state)s: all other") % {"state": label}
        bars.append((label, Loss(state, "", days)))
    return sorted(bars, key=lambda bar: -bar[1].days)


def loss_urls(records_url: Callable[..., str], bars: list[tuple[str, Loss]]) -> list[str | None]:
    """For each of `grouped_losses`, the list of records whose hours add up to it."""
    names = cause_names()

    def url(loss: Loss) -> str | None:
        kind = STATE_STYLES[loss.state].records
        if loss.state not in names:
            return records_url(kind, show="under-way", state=loss.state.name.lower()) if kind else None
        if loss.cause:
            field = "system" if loss.state == State.REPAIR else "kind"
            return records_url(kind, show="under-way", **{field: loss.cause})
        named = {each.cause for _label, each in bars if each.state == loss.state}
        apart = ",".join(str(pk) for pk, name in names[loss.state].items() if name in named)
        return records_url(kind, show="under-way", without=apart)

    return [url(loss) for _label, loss in bars]
