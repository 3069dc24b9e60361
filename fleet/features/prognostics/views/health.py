"""The early warning: the fleet's list, and one vehicle's signals against what was expected of them."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fleet.features.planning.views.due import vehicle_selection
from fleet.features.prognostics.defects import report_signal, standing_defect
from fleet.features.prognostics.selectors.health import Health, SignalHealth, curve
from fleet.features.prognostics.selectors.shared import signal_freshness
from fleet.features.prognostics.stored import HEALTH, State
from fleet.features.prognostics.views.tabs import tabs
from fleet.features.prognostics.wording import STATE_STYLES, describe, facts_of
from fleet.features.signals.models import Signal
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.calendar import time_of
from fleet.ui import kit
from fleet.ui.kit.marks import Series

NOISE_WIDTHS = 2  # to each side of what is expected


def drift_url(health: Health) -> str:
    return reverse("signal-drift", args=[health.vehicle_id], query={"signal": health.signal.pk})


def health_columns() -> list[kit.Column]:
    def is_learning(health: Health) -> bool:
        return health.state is State.NORMAL and not health.judged

    def of_signal(name: str) -> Callable[[Health], Any]:
        return lambda health: getattr(health.signal, name)

    return [
        kit.Column("signal", _("Signal"), value=of_signal("name"), link=drift_url),
        kit.Column(
            "state",
            _("State"),
            "badge",
            value=lambda each: str(_("Still learning") if is_learning(each) else STATE_STYLES[each.state][0]),
            tone=lambda each: "" if is_learning(each) else STATE_STYLES[each.state][1],
        ),
        kit.Column("limit_on", _("At its limit"), "date", missing="", optional=True),
        kit.Column("since", _("Drifting since"), "date", missing="", optional=True, wide_only=True),
        kit.Column("value", _("Latest"), "number", wide_only=True),
        kit.Column("departure", _("Above expected"), "number", digits=2, missing="", wide_only=True),
        kit.Column("unit", _("Unit"), value=of_signal("unit"), missing="", optional=True, wide_only=True),
        kit.Column("sampled_at", _("Sampled"), "date", wide_only=True),
    ]


class HealthFilters(kit.Filters):
    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "meter"])
        signals = Signal.objects.filter(role=Signal.Role.CONDITION)
        self.fields["signal"] = kit.NameField(_("Signal"), signals, _("All signals"))


@requires(Permission.READ)
def signal_health(request: FleetRequest) -> HttpResponse:
    filters = HealthFilters(request)
    stale, signal = signal_freshness(filters.selection, HEALTH).stale, filters.value("signal")
    health = SignalHealth(filters.selection, signal and signal.pk)
    table = kit.Table(
        "health",
        _("Condition signals, the worst first"),
        [kit.vehicle_column(), *health_columns()],
        health,
        note=_("“Above expected” is the mean of the last seven days with samples."),
        empty=_("No vehicle in service has sent a condition signal."),
    )
    failure = _("%(signal)s could not be judged. The server's log says why.")
    context = {
        "title": _("Early warning"),
        "lead": _("Signals that leave what duty, like vehicles and the vehicle's own past explain."),
        "content": [
            tabs(filters),
            filters,
            *(kit.Notice(failure % {"signal": name}, "bad") for name in health.failed),
            table,
        ],
        "stale": stale,
    }
    return kit.render_page(request, "prognostics/page.html", context)


@requires(Permission.READ)
def signal_drift(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    selection = vehicle_selection(request, vehicle)
    stale, every = signal_freshness(selection, HEALTH).stale, list(SignalHealth(selection))
    wanted = request.GET.get("signal")
    health = next((each for each in every if not wanted or str(each.signal.pk) == wanted), None)
    table = kit.Table(
        "health",
        _("Condition signals"),
        health_columns(),
        every,
        empty=_("This vehicle is not in service, or has sent no condition signal."),
    )
    context: dict[str, Any] = {
        "title": _("%(vehicle)s: expected and seen") % {"vehicle": vehicle.code},
        "actions": [
            (
                _("The samples"),
                reverse("vehicle-signals", args=[pk], query={"signal": health.signal.pk}) if health else "",
            ),
            (_("The vehicle's page"), reverse("vehicle-detail", args=[pk])),
        ],
        "content": [health and _chart(health, request), table],
        "stale": stale,
    }
    if health:
        context |= {
            "health": health,
            "verdict": kit.Notice(_verdict(health, kit.units_of(request)), _tone(health)),
            "defect": standing_defect(health, request.actor),
            "is_abnormal": health.state is not State.NORMAL,
        }
    return kit.render_page(request, "prognostics/drift.html", context)


@requires(Permission.ENTER)
@require_POST
def make_defect(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    every = SignalHealth(vehicle_selection(request, vehicle))
    health = next((each for each in every if str(each.signal.pk) == request.POST.get("signal")), None)
    if health is None:
        messages.error(request, _("The vehicle has no such condition signal, so no defect was made."))
        return redirect("signal-drift", pk)
    try:
        defect, is_new = report_signal(health, request.actor, kit.units_of(request))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(drift_url(health))
    messages.success(request, _("The defect is reported.") if is_new else _("It was reported already."))
    return redirect("defect-detail", defect.pk)


def _tone(health: Health) -> str:
    return STATE_STYLES[health.state][1] if health.judged or health.state is not State.NORMAL else "info"


def _verdict(health: Health, units: kit.Units) -> str:
    if health.judged or health.state is not State.NORMAL:
        return describe(facts_of(health), units)
    text = _("%(signal)s has too few recent days with samples to show a drift: that takes 17.")
    return text % {"signal": health.signal.name}


def _chart(health: Health, request: FleetRequest) -> kit.Chart:
    rows, signal = curve(health), health.signal
    days = [time_of(each, request.fleet.zone).date() for each in rows["time"]]
    series: list[Series] = [kit.Line(_("Seen"), days, rows["seen"], colour="series-1", markers=True)]
    note = _("Each day's mean.")
    if health.judged:
        expected, width = rows["expected"], NOISE_WIDTHS * (health.noise or 0)
        lower, upper = expected - width, expected + width
        series.insert(0, kit.Line(_("Expected"), days, expected, colour="muted", lower=lower, upper=upper))
        note = _(
            "Each day's mean, and what duty, like vehicles and this one's own past explain. "
            "The shading is two standard deviations of the usual scatter."
        )
    if health.replaced_on:
        day = kit.format_value(health.replaced_on, "date", kit.units_of(request))
        note += " " + _("Nothing counts from before the replacement on %(day)s.") % {"day": day}
    limits = (signal.lower_limit, signal.upper_limit)
    references = [kit.Reference(_("Limit"), y=limit, colour="bad") for limit in limits if limit is not None]
    if health.since:
        references.append(kit.Reference(_("Drift begins"), x=health.since))
    return kit.Chart(
        "drift",
        signal.name,
        series,
        x=kit.Axis(_("Day"), "date"),
        y=kit.Axis("", unit=signal.unit),
        references=references,
        note=note,
        empty=_("The present part has no recent samples."),
        height=360,
    )
