"""The data-health queue, and the one address that its remedies are posted to."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext, pgettext_lazy
from django.views.decorators.http import require_POST

from fleet.features.health.checks import CHECKS, Check, Remedy
from fleet.features.health.selectors.impact import RankedFindings
from fleet.features.health.selectors.scope import with_keys
from fleet.features.health.selectors.survey import Survey
from fleet.features.health.services.remedies import dismiss, reopen
from fleet.features.health.views.sections import Section
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.text import lower_first
from fleet.results.freshness import freshness
from fleet.results.selection import select
from fleet.ui import kit
from fleet.ui.formats import format_number

ROWS_IN_OVERVIEW = 5
ROWS_OF_ONE_CHECK = 50


class QueueFilters(kit.VehicleCodeFilters):
    check = forms.ChoiceField(
        label=pgettext_lazy("check of the data", "Check"),
        required=False,
        choices=lambda: [("", _("All checks")), *((name, check.title) for name, check in CHECKS.items())],
    )
    show = forms.ChoiceField(
        label=_("Show"), required=False, choices=[("", _("To review")), ("dismissed", _("Marked as right"))]
    )

    def survey(self) -> Survey:
        depot, model, vehicle = (str(self.value(name) or "") for name in ("depot", "model", "vehicle"))
        request = self.request
        return Survey(select(request.actor, depot=depot, model=model, vehicle=vehicle, fleet=request.fleet))


@requires(Permission.READ)
def queue(request: FleetRequest) -> HttpResponse:
    actor, filters = request.actor, QueueFilters(request, without=["period", "meter"])
    survey, only, dismissed = filters.survey(), filters.value("check"), bool(filters.value("show"))
    stale = freshness(survey.selection).stale
    ranked = []
    for check in [CHECKS[only]] if only else CHECKS.values():
        found = check.findings(survey, actor, dismissed=dismissed)
        if count := len(found) if isinstance(found, list) else found.count():
            ranked.append((check, check.rank(survey, found), count))
    ranked.sort(key=lambda each: -each[1].vehicle_days)
    sections = [
        (_section(request, check, ranking, count, only_check=bool(only), dismissed=dismissed), count)
        for check, ranking, count in ranked
    ]
    may_merge = actor.manages_whole_fleet
    context = {
        "title": _("Data health"),
        "lead": _(
            "What makes the figures doubtful, the most harmful first. Harm is an estimate of the"
            " vehicle-days of history whose figures are in doubt. A remedy recomputes them."
        ),
        "actions": [
            (_("Merge two"), reverse("merge") if may_merge else ""),
            (_("History"), kit.url_for(actor, "history")),
        ],
        "filters": filters,
        "stale": stale,
        "sections": sections,
        "dismissed": dismissed,
        "no_downtime_url": filters.url("record-list", "failures", period="all", show="no-downtime"),
        "failures_url": filters.url("record-list", "failures", period="all"),
    }
    return kit.render_page(request, "health/queue.html", context)


def _section(
    request: FleetRequest,
    check: Check,
    ranking: RankedFindings,
    count: int,
    *,
    only_check: bool,
    dismissed: bool,
) -> Section:
    may_settle = request.actor.may(Permission.MANAGE)
    has_more = not only_check and count > ROWS_IN_OVERVIEW
    days = round(ranking.vehicle_days)
    harm = ngettext("In doubt: %(days)s vehicle-day.", "In doubt: about %(days)s vehicle-days.", days)
    return Section(
        check.name,
        check.title,
        check.columns,
        ranking.findings,
        note=check.effect if dismissed else f"{harm % {'days': format_number(days, 0)}} {check.effect}",
        page_size=ROWS_OF_ONE_CHECK if only_check else ROWS_IN_OVERVIEW,
        more=(_("Show only these"), kit.url_with(request, {"check": check.name})) if has_more else None,
        remedies=_remedies(check, dismissed=dismissed) if may_settle else (),
        link=check.link if may_settle and not dismissed else None,
        action=reverse("health-settle", args=[check.name], query=request.GET),
    )


def _remedies(check: Check, *, dismissed: bool) -> list[Remedy]:
    if dismissed:
        return [
            Remedy("reopen", _("Review again"), lambda found, actor: reopen(check.name, found.key, actor))
        ]
    if not check.dismissal:
        return list(check.remedies)
    dismissal = Remedy(
        "dismiss",
        check.dismissal,
        lambda found, actor: dismiss(check.name, found.key, actor),
        for_all=_("Mark all of these as right"),
    )
    return [*check.remedies, dismissal]


@requires(Permission.MANAGE)
@require_POST
def settle(request: FleetRequest, name: str) -> HttpResponse:
    """The findings are looked for again, so nobody settles one that has gone or that they may not see."""
    if (check := CHECKS.get(name)) is None:
        raise Http404
    dismissed = request.POST.get("remedy") == "reopen"
    offered = {remedy.name: remedy for remedy in _remedies(check, dismissed=dismissed)}
    if (remedy := offered.get(request.POST.get("remedy", ""))) is None:
        raise Http404
    survey = Survey(select(request.actor, fleet=request.fleet))
    keys = {key for key in request.POST.getlist("key") if key.isprintable()}
    found = with_keys(check.findings(survey, request.actor, dismissed=dismissed), keys)
    try:
        _apply(request, remedy, [finding for finding in found if remedy.offered(finding)])
    except ValidationError as error:
        messages.error(request, _("Nothing was changed. %(why)s") % {"why": " ".join(error.messages)})
    return redirect(reverse("data-health", query=request.GET))


def _apply(request: FleetRequest, remedy: Remedy, findings: list[Any]) -> None:
    if not findings:
        raise ValidationError(_("This is no longer in the queue."))
    with transaction.atomic():
        for finding in findings:
            remedy.apply(finding, request.actor, *_typed_values(request, remedy, finding))
    text = ngettext("Done: %(remedy)s.", "Done for %(count)d findings: %(remedy)s.", len(findings))
    messages.success(request, text % {"remedy": lower_first(remedy.label), "count": len(findings)})


def _typed_values(request: FleetRequest, remedy: Remedy, finding: Any) -> list[Any]:
    if not remedy.field:
        return []
    if remedy.for_all and "value" not in request.POST:
        return [remedy.field(finding).initial]
    form = remedy.form(finding, kit.units_of(request), request.POST)
    if not form.is_valid():
        raise ValidationError(f"{form.fields['value'].label}: {' '.join(form.errors['value'])}")
    return [form.cleaned_data["value"]]
