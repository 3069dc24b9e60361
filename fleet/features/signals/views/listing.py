"""The fleet's signals, and the vehicles that send each. Without any, the page says what they are good for."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.signals.models import Series, Signal
from fleet.features.signals.selectors.samples import latest_sample
from fleet.features.signals.storage.codec import time_at
from fleet.features.signals.views.chart import signal_url
from fleet.features.signals.views.vehicle import latest_columns, latest_credible_us
from fleet.platform.access import Actor, Permission, requires, visible
from fleet.platform.middleware import FleetRequest
from fleet.platform.registry import Registry
from fleet.ui import kit

# The labels and route names of the pages that build on signals, which they add in their `sections`.
SIGNAL_PAGES: Registry[tuple[Any, str]] = Registry("sections")


def _present(actor: Actor) -> QuerySet[Series]:
    return visible(actor, Series.objects.all())


@requires(Permission.READ)
def signal_list(request: FleetRequest) -> HttpResponse:
    actor = request.actor
    context: dict[str, Any] = {
        "title": _("Signals"),
        "actions": [
            (_("Values from trackers"), reverse("reported-value-list") if actor.manages_whole_fleet else ""),
            (_("Import a file"), kit.url_for(actor, "import-list")),
            (_("Add a signal"), kit.add_url(actor, "signals")),
        ],
    }
    if not (signals := list(Signal.objects.select_related("component", "position"))):
        text = _(
            "Temperatures, pressures, voltages and loads can warn of a failure before it happens."
            " Choose among the values that your trackers report, or add signals and import their samples."
        )
        return kit.render_page(
            request, "ui/page.html", context | {"content": [kit.Empty(_("No signals yet"), text)]}
        )
    context["actions"] = [
        *((label, reverse(name)) for label, name in SIGNAL_PAGES.values()),
        *context["actions"],
    ]
    figures = _figures(_present(actor))

    def figure(at: int) -> Any:
        return lambda signal: figures.get(signal.pk, (0, 0, None))[at]

    columns = [
        kit.Column("name", _("Signal"), link=lambda row: reverse("signal-detail", args=[row.pk])),
        kit.Column("unit", _("Unit"), missing=""),
        kit.Column("role", _("Role"), value=lambda row: str(row.get_role_display())),
        kit.Column("component", _("Part"), value=_part, missing="", wide_only=True),
        kit.Column("lower_limit", _("Lower limit"), "number", missing="", wide_only=True),
        kit.Column("upper_limit", _("Upper limit"), "number", missing="", wide_only=True),
        kit.Column("vehicles", _("Vehicles"), "integer", value=figure(0)),
        kit.Column("samples", _("Samples"), "integer", value=figure(1), wide_only=True),
        kit.Column("latest", _("Latest sample"), "datetime", value=figure(2), missing="", wide_only=True),
    ]
    table = kit.Table("signals", _("All signals"), columns, signals, sortable=True)
    return kit.render_page(request, "ui/page.html", context | {"content": [table]})


def _figures(all_series: QuerySet[Series]) -> dict[int, tuple[int, int, datetime | None]]:
    """By signal: its vehicles, its samples, and the time of the latest."""
    until_us, lasts = latest_credible_us(), defaultdict(list)
    for series in all_series.filter(last_us__gt=until_us):
        if sample := latest_sample(series, until_us):
            lasts[series.signal_id].append(sample[0])
    sums = all_series.values_list("signal").annotate(
        Count("pk"), Sum("count"), last=Max("last_us", filter=Q(last_us__lte=until_us))
    )
    return {
        pk: (vehicles, samples, max(map(time_at, filter(None, [last, *lasts[pk]])), default=None))
        for pk, vehicles, samples, last in sums
    }


def _part(signal: Signal) -> str | None:
    return ", ".join(str(each) for each in (signal.component, signal.position) if each) or None


@requires(Permission.READ)
def signal_detail(request: FleetRequest, pk: int) -> HttpResponse:
    signal = get_object_or_404(Signal, pk=pk)
    rows = (
        _present(request.actor)
        .filter(signal=pk)
        .select_related("vehicle", "signal")
        .order_by("vehicle__code")
    )
    columns = [kit.Column("vehicle__code", _("Vehicle"), link=signal_url), *latest_columns()]
    empty = _("No vehicle has sent a sample of it yet.")
    edit = reverse("admin:fleet_signal_change", args=[pk]) if request.actor.manages_whole_fleet else ""
    context = {
        "title": signal.name,
        "crumbs": [(_("Signals"), reverse("signal-list"))],
        "actions": [(_("Edit"), edit)],
        "content": [kit.Table("vehicles", _("By vehicle"), columns, rows, sortable=True, empty=empty)],
    }
    return kit.render_page(request, "ui/page.html", context)
