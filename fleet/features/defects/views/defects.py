"""The defects that await a decision, and the page on which one is decided."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.attachments.cards import Attachments
from fleet.features.defects.forms import DeferForm, DismissForm
from fleet.features.defects.kinds import DEFECTS
from fleet.features.defects.models import Defect
from fleet.features.defects.selectors import holding, needs_decision, unsettled
from fleet.features.defects.services import defects as services
from fleet.features.defects.tables import defect_table, defect_url, outcome, reported
from fleet.features.defects.views.tabs import tabs
from fleet.features.jobs.models import Job
from fleet.features.listings.base import edit_url
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.language import shown_name
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.submissions.state import note_added


def chosen_vehicles(request: FleetRequest, filters: kit.Filters) -> Any:
    """Of the viewer's, those of the chosen model that are at the chosen depot today."""
    vehicles: Any = present_vehicles(request.actor)
    if filters.depot:
        vehicles = vehicles.with_depot_on(request.fleet.today).filter(present_depot_id=filters.depot.pk)
    return vehicles.filter(model=filters.model) if filters.model else vehicles


@requires(Permission.READ)
def defect_list(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter"])
    defects = unsettled(request.actor).filter(vehicle__in=chosen_vehicles(request, filters).values("pk"))
    due = needs_decision(request.fleet.today)
    deferred = defects.exclude(due).order_by("deferred_until", "pk")
    waiting = defect_table(
        "waiting",
        _("Awaiting a decision"),
        defects.filter(due),
        vehicles=True,
        note=_("The worst first. A severe defect marks its vehicle “do not release”."),
        empty=_("No defect awaits a decision."),
        more=(_("All defects, settled ones too"), reverse("record-list", args=["defects"])),
    )
    context = {
        "title": _("Defects"),
        "lead": _("A defect takes no time off the line and is no failure."),
        "actions": [(_("Report a defect"), kit.url_for(request.actor, "check-home"))],
        "content": [
            tabs(request),
            filters,
            waiting,
            defect_table("deferred", _("Deferred"), deferred, vehicles=True) if deferred.exists() else None,
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.READ)
def defect_detail(request: FleetRequest, pk: int) -> HttpResponse:
    actor, action = request.actor, request.POST.get("action", "")
    if request.method == "POST":
        actor.require(Permission.ENTER)
    defect = get_object_or_404(DEFECTS.visible_to(actor), pk=pk)
    forms = {
        name: form(request.POST if action == name else None, auto_id=f"{name}-%s")
        for name, form in (("defer", DeferForm), ("dismiss", DismissForm))
    }
    form = forms.get(action)
    if request.method == "POST" and (form is None or form.is_valid()):
        try:
            return redirect(_decide(request, defect, action, form.cleaned_data if form else {}))
        except ValidationError as error:
            if form is None or not hasattr(error, "error_dict"):
                messages.error(request, " ".join(error.messages))
                return redirect(defect_url(defect))
            kit.show_errors(form, error)
    context = {
        "title": _("Defect of %(vehicle)s") % {"vehicle": defect.vehicle},
        "crumbs": [(_("Defects"), reverse("defect-list"))],
        "actions": [
            (_("Edit"), edit_url(DEFECTS, defect) if DEFECTS.may_enter(actor) else ""),
            (_("History"), reverse("record-history", args=["defects", pk])),
            (_("Vehicle's page"), reverse("vehicle-detail", args=[defect.vehicle_id])),
        ],
        "defect": defect,
        "outcome": outcome(defect),
        "holds": holding(timezone.now()).filter(pk=pk).exists(),
        "job_url": defect.job_id and kit.url_for(actor, "shop-job", defect.job_id),
        "jobs": _open_jobs(defect),
        "facts": _facts(request, defect),
        "attachments": Attachments(defect),
        **forms,
    }
    return render(request, "defects/detail.html", context)


def _decide(request: FleetRequest, defect: Defect, action: str, values: dict[str, Any]) -> str:
    """Returns the address to go on to."""
    actor = request.actor
    if action in ("maintenance", "failure"):
        job = services.start_job(defect, actor, as_failure=action == "failure")
        note_added(job, reverse("shop-job", args=[job.pk]), correct_url="")
    elif chosen := next((each for each in _open_jobs(defect) if action == f"job-{each.pk}"), None):
        services.take_into_job(defect, job := chosen, actor)
    elif action.startswith("job-"):
        raise ValidationError(_("That job is no longer open."))
    elif action == "reopen":
        services.reopen(defect, actor)
        messages.success(request, _("The defect is open again."))
        return defect_url(defect)
    elif action == "defer":
        services.defer(defect, values["until"], actor, note=values["note"])
        messages.success(request, _("“%(defect)s” is deferred.") % {"defect": defect})
        return reverse("defect-list")
    elif action == "dismiss":
        services.dismiss(defect, actor, note=values["note"])
        messages.success(request, _("“%(defect)s” is dismissed.") % {"defect": defect})
        return reverse("defect-list")
    else:
        raise BadRequest(_("Choose what to do with the defect."))
    messages.success(request, _("The defect is taken into this job."))
    return reverse("shop-job", args=[job.pk])


def _open_jobs(defect: Defect) -> list[Job]:
    unfinished = Q(finished_at=None) | Q(finished_at__gt=timezone.now())
    jobs = Job.objects.filter(unfinished, vehicle=defect.vehicle_id, downtime_known=True)
    return list(jobs.select_related("system", "kind").order_by("started_at"))


def _facts(request: FleetRequest, defect: Defect) -> kit.Facts:
    when = kit.format_value(
        reported(defect), "date" if defect.date_only else "datetime", kit.units_of(request)
    )
    return kit.Facts(
        [
            (_("Reported"), when),
            (_("By"), defect.origin and defect.origin.who),
            (_("Severity"), defect.get_severity_display()),
            (_("System"), defect.system and shown_name(defect.system)),
            (_("Reference"), defect.reference),
        ]
    )
