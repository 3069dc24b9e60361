"""The alerts, and what other pages show of them."""

from typing import Any, cast

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import Count, Max, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from fleet.features.alerts import wording
from fleet.features.alerts.models import Alert, AlertRules
from fleet.features.alerts.selectors import (
    STATE_LABELS,
    STATES,
    chosen_alerts,
    state_of,
    unchecked_kinds,
    visible_alerts,
)
from fleet.features.alerts.services import acknowledge
from fleet.features.prognostics.stored import has_signals
from fleet.platform.access import Permission, requires
from fleet.platform.addresses import safe_next_url
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


class AlertFilters(kit.Filters):
    state = forms.ChoiceField(
        label=_("Show"),
        required=False,
        initial="open",
        choices=[("open", _("Open")), *STATE_LABELS.items(), ("all", _("All"))],
    )
    kind = forms.ChoiceField(
        label=_("Kind"), required=False, choices=[("", _("All kinds")), *Alert.Kind.choices]
    )

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "meter"])
        if not has_signals():
            field = cast(Any, self.fields["kind"])
            field.choices = [each for each in field.choices if each[0] != Alert.Kind.SIGNAL]

    def alerts(self, *, of_any_kind: bool = False) -> QuerySet[Alert]:
        state, kind = self.value("state") or "open", "" if of_any_kind else self.value("kind") or ""
        return chosen_alerts(self.request.actor, self.selection.during(None, None), state=state, kind=kind)


@requires(Permission.READ)
def alert_list(request: FleetRequest) -> HttpResponse:
    filters, rules = AlertFilters(request), AlertRules.load()
    alerts, unchecked = filters.alerts(), unchecked_kinds(rules, request.fleet)
    counts = dict(filters.alerts(of_any_kind=True).order_by().values_list("kind").annotate(Count("pk")))
    checked_at = kit.format_value(rules.checked_at, "datetime", kit.units_of(request))
    checked = (
        _("Last checked %(time)s.") % {"time": checked_at}
        if rules.checked_at
        else _("Nothing has been checked yet. A background task checks the fleet once a minute.")
    )
    note = _("Each alert is raised once, and clears itself when its cause has gone.")
    table = kit.Table(
        "alerts",
        _("Alerts"),
        alert_columns(request),
        alerts,
        note=f"{note} {checked}",
        empty=f"{_('No alert matches these filters.')} {checked}" if rules.checked_at else checked,
        sortable=True,
    )
    context = {
        "title": _("Alerts"),
        "actions": [
            (_("Targets and rules"), kit.url_for(request.actor, "alert-rules")),
            (_("Notifications"), kit.url_for(request.actor, "channel-list")),
        ],
        "filters": filters,
        "kinds": [
            (label, counts[kind], kit.url_with(request, {"kind": kind, "alerts-page": None}))
            for kind, label in Alert.Kind.choices
            if kind in counts
        ],
        "new": alerts.filter(STATES["new"]).aggregate(count=Count("pk"), last=Max("pk")),
        "content": [
            table,
            kit.Facts(
                [(Alert.Kind(kind).label, why) for kind, why in unchecked.items()], _("Not being checked")
            ),
        ],
    }
    return kit.render_page(request, "alerts/list.html", context)


@requires(Permission.ENTER)
@require_POST
def acknowledge_one(request: FleetRequest, pk: int) -> HttpResponse:
    acknowledge([get_object_or_404(visible_alerts(request.actor), pk=pk).pk], request.actor)
    return redirect(safe_next_url(request, "alert-list"))


@requires(Permission.ENTER)
@require_POST
def acknowledge_chosen(request: FleetRequest) -> HttpResponse:
    """All that the filters chose, but none that was raised after the page was shown."""
    filters, last = AlertFilters(request), request.POST.get("last", "")
    if not filters.is_valid() or not last.isdecimal() or len(last) > 18:
        raise BadRequest(_("The alerts to acknowledge could not be read."))
    chosen = filters.alerts().filter(STATES["new"], pk__lte=last)
    count = acknowledge(list(chosen.values_list("pk", flat=True)), request.actor)
    said = ngettext("%(count)d alert is acknowledged.", "%(count)d alerts are acknowledged.", count)
    messages.success(request, said % {"count": count})
    return redirect(safe_next_url(request, "alert-list"))


def new_alerts_notice(filters: kit.Filters) -> kit.Notice | None:
    count = chosen_alerts(filters.request.actor, filters.scope, state="new").count()
    text = ngettext(
        "%(count)d alert has not been acknowledged.", "%(count)d alerts have not been acknowledged.", count
    )
    url = filters.url("alert-list", **dict.fromkeys(("period", "from", "to", "meter")), state="new")
    return kit.Notice(text % {"count": count}, "warn", (_("See them"), url)) if count else None


def alert_columns(request: FleetRequest) -> list[kit.Column]:
    units = kit.units_of(request)

    def vehicle_url(alert: Alert) -> str | None:
        return reverse("vehicle-detail", args=[alert.vehicle_id]) if alert.vehicle_id else None

    def reason(alert: Alert) -> str:
        return wording.reason(alert, units)

    def state(alert: Alert) -> str:
        return str(STATE_LABELS[state_of(alert)])

    def evidence(alert: Alert) -> str:
        return request.build_absolute_uri(wording.evidence_path(alert))

    return [
        kit.Column(
            "subject",
            _("About"),
            value=wording.subject,
            link=vehicle_url,
            order_by="vehicle__code",
            wide_only=True,
        ),
        kit.Column("depot__name", _("Depot"), missing="", wide_only=True, optional=True),
        kit.Column("kind", _("Kind"), value=Alert.get_kind_display, export_only=True),
        kit.Column("reason", _("Why"), value=reason, export_only=True),
        kit.Column("evidence", _("Evidence"), value=evidence, export_only=True),
        kit.Column("what", _("Why"), template="alerts/what.html"),
        kit.Column("raised_at", _("Raised"), "datetime", wide_only=True),
        kit.Column("state", _("State"), value=state, export_only=True),
        kit.Column("acknowledged_by", _("Acknowledged by"), export_only=True),
        kit.Column("acknowledged_at", _("Acknowledged"), "datetime", export_only=True),
        kit.Column("cleared_at", _("Cleared"), "datetime", export_only=True),
        kit.Column("buttons", _("State"), template="alerts/state.html"),
    ]
