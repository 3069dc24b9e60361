"""A vehicle's signals: their latest samples, and one of them over any stretch of time."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from functools import cache, partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from fleet.features.health.selectors.dates import CLOCK_ERROR
from fleet.features.signals.models import Series
from fleet.features.signals.selectors.listing import known_series
from fleet.features.signals.selectors.samples import latest_sample
from fleet.features.signals.selectors.scope import ALL_TIME, SampleScope, Span
from fleet.features.signals.services.removing import delete_samples
from fleet.features.signals.storage.codec import US, time_at, to_us
from fleet.features.signals.views.chart import signal_chart, signal_url
from fleet.platform.access import Permission, known_vehicles, requires
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.platform.times import read_time
from fleet.ui import kit

_SHORTEST_US = 10_000
_LENGTHS_S = [
    (gettext_lazy("Year"), 365 * 86_400),
    (gettext_lazy("Month"), 30 * 86_400),
    (gettext_lazy("Week"), 7 * 86_400),
    (gettext_lazy("Day"), 86_400),
    (gettext_lazy("Hour"), 3600),
    (gettext_lazy("Minute"), 60),
]


class DeleteForm(forms.Form):
    from_us = forms.IntegerField(min_value=ALL_TIME[0], max_value=ALL_TIME[1])
    to_us = forms.IntegerField(min_value=ALL_TIME[0], max_value=ALL_TIME[1])


def whole_window(series: Series, spans: Sequence[Span] = (ALL_TIME,)) -> Span:
    """Up to now, unless all of it comes from a clock that is ahead."""
    first, last, now = series.first_us, series.last_us, to_us(timezone.now())
    last = min(last, latest_credible_us()) if first <= now else last
    start, end = max(first, spans[0][0]), min(last + 1, spans[-1][1])
    return (start, end) if end - start > US else (end - 30 * US, end + 30 * US)


def latest_table(all_series: Sequence[Series]) -> kit.Table:
    columns = [
        kit.Column("signal", _("Signal"), value=lambda row: row.signal.name, link=signal_url),
        *latest_columns(),
    ]
    return kit.Table("signals", _("Signals"), columns, all_series, page_size=12)


def latest_credible_us() -> int:
    """A later sample comes from a wrong clock."""
    return to_us(timezone.now() + CLOCK_ERROR)


def latest_columns() -> list[kit.Column]:
    latest = cache(partial(latest_sample, until_us=latest_credible_us()))

    def value(row: Series) -> str | None:
        return (
            f"{local_marks(f'{last[1]:,.6g}')} {row.signal.unit}".strip() if (last := latest(row)) else None
        )

    def time(row: Series) -> datetime | None:
        return time_at(last[0]) if (last := latest(row)) else None

    return [
        kit.Column("last_value", _("Latest value"), value=value, nowrap=True),
        kit.Column("last_us", _("Sampled"), "datetime", value=time),
        kit.Column(
            "first_us",
            _("Since"),
            "date",
            value=lambda row: timezone.localtime(time_at(row.first_us)).date(),
            wide_only=True,
        ),
        kit.Column("count", _("Samples"), "integer", wide_only=True),
    ]


@requires(Permission.READ)
def vehicle_signals(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(known_vehicles(request.actor), pk=pk)
    spans = SampleScope(request.actor).spans(pk)
    all_series = [
        series
        for series in known_series(request.actor).filter(vehicle=pk).order_by("signal__name")
        if any(series.first_us < end and series.last_us >= start for start, end in spans)
    ]
    context: dict[str, Any] = {
        "title": _("Signals of %(vehicle)s") % {"vehicle": vehicle.code},
        "crumbs": [
            (_("Vehicles"), reverse("vehicle-list")),
            (vehicle.code, reverse("vehicle-detail", args=[pk])),
        ],
    }
    if not all_series:
        context["content"] = [kit.Empty(_("No samples"), _("This vehicle has sent no signal yet."))]
        return kit.render_page(request, "ui/page.html", context)
    series = next(
        (each for each in all_series if str(each.signal_id) == request.GET.get("signal")), all_series[0]
    )
    zone, whole = request.fleet.zone, whole_window(series, spans)
    window, problem = _window(request, whole)
    context |= {
        "all_series": all_series,
        "series": series,
        "window": window,
        "ends": [_typed(window[0], zone), _typed(window[1] + US - 1, zone)],
        "steps": _steps(series, window, whole, zone),
        "may_delete": request.actor.may(Permission.MANAGE),
        "content": [
            kit.Notice(problem, "warn") if problem else None,
            signal_chart(request, series, window, height=420),
        ],
        "latest": latest_table(all_series) if spans == [ALL_TIME] else None,
    }
    return kit.render_page(request, "signals/vehicle.html", context)


def _window(request: FleetRequest, whole: Span) -> tuple[Span, str]:
    try:
        start, end = (
            to_us(read_time(text, request.fleet.zone, end=key == "to").at)
            if (text := request.GET.get(key))
            else usual
            for key, usual in zip(("from", "to"), whole, strict=True)
        )
    except ValidationError as error:
        return whole, " ".join(error.messages)
    if end < start:
        return whole, _("The end lies before the start.")
    return (start, max(end, start + _SHORTEST_US)), ""


def _typed(time_us: int, zone: tzinfo) -> str:
    return time_at(time_us).astimezone(zone).replace(tzinfo=None).isoformat(timespec="seconds")


def _steps(series: Series, window: Span, whole: Span, zone: tzinfo) -> kit.Tabs:
    """The lengths end where the chart does, or with the last sample."""

    def url(start: int, end: int) -> str:
        ends = (time_at(each).astimezone(zone).isoformat() for each in (start, end))
        return signal_url(series, **dict(zip(("from", "to"), ends, strict=True)))

    (start, end), length = window, window[1] - window[0]
    last = min(end, whole[1])
    links: list[tuple[Any, str, bool]] = [
        (_("All"), signal_url(series), window == whole),
        *((label, url(last - size * US, last), length == size * US) for label, size in _LENGTHS_S),
    ]
    if start > whole[0]:
        links.append((_("Earlier"), url(start - length, start), False))
    if end < whole[1]:
        links.append((_("Later"), url(end, end + length), False))
    return kit.Tabs(links)


@requires(Permission.MANAGE)
@require_POST
def delete_stretch(request: FleetRequest, pk: int) -> HttpResponse:
    series, form = get_object_or_404(known_series(request.actor), pk=pk), DeleteForm(request.POST)
    try:
        if not form.is_valid():
            raise ValidationError(_("Choose a stretch of time on the chart first."))
        count = delete_samples(
            series, (form.cleaned_data["from_us"], form.cleaned_data["to_us"]), request.actor
        )
        messages.success(request, _("Samples deleted: %(count)s.") % {"count": local_marks(f"{count:,}")})
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(signal_url(series))
