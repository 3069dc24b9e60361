"""The chart of one vehicle's signal, with its limits and the vehicle's jobs."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.jobs.models import Job
from fleet.features.signals.models import Series
from fleet.features.signals.selectors.scope import SampleScope, Span
from fleet.features.signals.selectors.trace import Trace, trace
from fleet.features.signals.storage.codec import US, time_at
from fleet.features.signals.storage.rollups import HOUR_US
from fleet.platform.access import visible
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

MOST_JOBS = 200
_GAP = 5  # usual spacings, after which the line is broken


class _FineTime(kit.Axis):
    def value(self, value: Any, units: kit.Units) -> Any:
        return timezone.localtime(value).replace(tzinfo=None).isoformat(" ")


def signal_url(series: Series, **query: Any) -> str:
    return reverse("vehicle-signals", args=[series.vehicle_id], query={"signal": series.signal_id, **query})


def signal_chart(request: FleetRequest, series: Series, window: Span, **options: Any) -> kit.Chart:
    signal, ends = series.signal, (time_at(window[0]), time_at(window[1]))
    offset = ends[1].astimezone(request.fleet.zone).utcoffset() or timedelta()
    spans = SampleScope(request.actor).spans(series.vehicle_id, window)
    found = trace(series.vehicle_id, signal.pk, window, spans, -(offset // timedelta(hours=1)) * HOUR_US)
    limits = [(_("Lower limit"), signal.lower_limit), (_("Upper limit"), signal.upper_limit)]
    heights = [limit for _label, limit in limits if limit is not None]
    marks = [_line(signal.name, found)]
    if len(found.times_us):
        top, bottom = max(found.highest.max(), *heights, -np.inf), min(found.lowest.min(), *heights, np.inf)
        marks += _jobs(request, series, ends, top + 0.1 * (top - bottom or 1))
    hover = "%x, %H:%M" + (
        ":%S.%L" if window[1] - window[0] < HOUR_US else ":%S" if found.step_us < 60 * US else ""
    )
    return kit.Chart(
        "signal",
        signal.name,
        marks,
        x=_FineTime(_("Time"), "datetime", range=ends, hover_format=hover),
        y=kit.Axis(signal.name, unit=signal.unit, hover_format=",.6~r"),
        note=_note(found),
        empty=_("There is no sample in this stretch of time."),
        references=[
            kit.Reference(label, y=limit, colour="bad") for label, limit in limits if limit is not None
        ],
        wide=True,
        layout={"meta": {"zoom": signal_url(series)}, "yaxis": {"fixedrange": True}},
        **options,
    )


def _line(name: str, found: Trace) -> Any:
    spacing = np.diff(found.times_us)
    gaps = np.flatnonzero(spacing > _GAP * np.median(spacing)) + 1 if len(spacing) else np.empty(0, int)
    # Each bin is drawn at its middle.
    times = np.insert(found.times_us, gaps, found.times_us[gaps - 1]) + found.step_us // 2

    def broken(values: Any) -> list[float | None]:
        return np.insert(values.astype(object), gaps, np.array(None)).tolist()

    bounds: dict[str, Any] = (
        {"lower": broken(found.lowest), "upper": broken(found.highest)} if found.step_us else {}
    )
    stands_alone = (np.diff([0, *gaps, len(found.times_us)]) == 1).any()
    markers = bool(stands_alone) or len(times) < 100
    return kit.Line(name, list(map(time_at, times.tolist())), broken(found.means), markers=markers, **bounds)


def _jobs(request: FleetRequest, series: Series, ends: tuple[datetime, datetime], height: float) -> list[Any]:
    during = Job.objects.filter(vehicle=series.vehicle_id, started_at__range=ends)
    jobs = list(
        visible(request.actor, during, "started_at")
        .select_related("system", "kind")
        .order_by("-started_at")[:MOST_JOBS]
    )
    styles = [
        (Job.Type.FAILURE, "failures", _("Failures"), "bad"),
        (Job.Type.MAINTENANCE, "maintenance", _("Maintenance"), "muted"),
    ]
    return [
        _JobMarks(
            label,
            [job.started_at for job in own],
            [height] * len(own),
            colour=colour,
            symbol="triangle-down",
            size=10,
            labels=[job.description[:80] or str(job.system or job.kind or job.reference) for job in own],
            links=[reverse("record-history", args=[kind, job.pk]) for job in own],
        )
        for type_, kind, label, colour in styles
        if (own := [job for job in jobs if job.type == type_])
    ]


class _JobMarks(kit.Points):
    """Their height is no value, so neither the hover nor the download has it."""

    def traces(self, plane: Any, colour: str) -> list[dict[str, Any]]:
        hover = f"{plane.x.hover('x', plane.units)}<br>%{{hovertext}}<extra></extra>"
        return [each | {"hovertemplate": hover} for each in super().traces(plane, colour)]

    def rows(self, plane: Any) -> Any:
        return ([name, time, None, *rest] for name, time, _height, *rest in super().rows(plane))


def _note(found: Trace) -> str:
    count = int(found.counts.sum())
    if not found.step_us:
        said = ngettext("%(count)s sample, as sent.", "%(count)s samples, as sent.", count)
    else:
        said = _("%(count)s samples: the mean and the range of every %(step)s.")
    sentences = [said % {"count": local_marks(f"{count:,}"), "step": _length(found.step_us / US)}]
    if found.thinned:
        sentences.append(_("Of older samples, only hourly figures are kept."))
    return " ".join([*sentences, _("Drag across the chart to look closer.")])


def _length(seconds: float) -> str:
    units = [
        (86_400, _("%(number)g d")),
        (3600, _("%(number)g h")),
        (60, _("%(number)g min")),
        (1, _("%(number)g s")),
    ]
    size, text = next((unit for unit in units if seconds >= unit[0]), units[-1])
    return text % {"number": seconds / size}
