"""Correcting and withdrawing entries. A row of the board opens the same forms in place."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job, JobStage, Stop
from fleet.features.workshop.forms.corrections import Correction, DowntimeForm, ReturnForm, StageForm
from fleet.features.workshop.services.withdrawing import WITHDRAWN_KINDS, consequences, objection, withdraw
from fleet.features.workshop.views.wording import say_state
from fleet.platform.access import Permission, owns, requires, visible
from fleet.platform.addresses import safe_next_url
from fleet.platform.middleware import FleetRequest
from fleet.records.kinds import KINDS, kind_of
from fleet.records.rows import to_row
from fleet.ui import kit
from fleet.ui.history import differences, kind_label


def withdraw_url(record: Any) -> str:
    return reverse("shop-withdraw", args=[kind_of(record).name, record.pk])


def visible_job(request: FleetRequest, pk: int) -> Job:
    """As a failure or a maintenance job."""
    job = get_object_or_404(visible(request.actor, Job.objects.all(), "started_at"), pk=pk)
    return get_object_or_404(job.kind_model.objects.select_related("vehicle"), pk=pk)


@requires(Permission.ENTER)
def correct_downtime(request: FleetRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(KINDS["downtime"].visible_to(request.actor), pk=pk)
    return _correct(request, DowntimeForm, record, _("Idle or waiting time of %(vehicle)s"))


@requires(Permission.ENTER)
def correct_return(request: FleetRequest, pk: int) -> HttpResponse:
    return _correct(request, ReturnForm, visible_job(request, pk), _("Return of %(vehicle)s"))


@requires(Permission.ENTER)
def correct_stage(request: FleetRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(KINDS["job_stages"].visible_to(request.actor), pk=pk)
    return _correct(request, StageForm, record, _("Stage of the job of %(vehicle)s"))


def _correct(request: FleetRequest, form_class: type[Correction], record: Any, title: str) -> HttpResponse:
    form = form_class(request.POST if request.method == "POST" else None, record)
    is_led = request.POST.get("next") or request.GET.get("next")
    back = safe_next_url(request, "shop-home") if is_led else _came_from(request, record)
    if form.is_valid() and form.is_confirmed():
        with kit.errors_on(form):
            form.save(request.actor)
            say_state(request, record.vehicle, _("It is saved."))
            return redirect(back)
    context = {
        "title": title % {"vehicle": record.vehicle},
        "crumbs": [(_("Workshop"), reverse("shop-home"))],
        "form": form,
        "next": back,
        "withdraw_url": form_class is not ReturnForm and withdraw_url(record),
    }
    in_row = request.method == "GET" and "HX-Request" in request.headers
    return render(request, "workshop/correction_row.html" if in_row else "workshop/correction.html", context)


@requires(Permission.ENTER)
def withdraw_entry(request: FleetRequest, kind: str, pk: int) -> HttpResponse:
    if kind not in WITHDRAWN_KINDS:
        raise Http404
    record = get_object_or_404(KINDS[kind].visible_to(request.actor), pk=pk)
    back, refusal = _came_from(request, record), objection(record, request.actor)
    values = differences(kind, None, to_row(record, request.fleet.zone), kit.units_of(request))
    if request.method == "POST":
        try:
            withdraw(record, request.actor)
        except ValidationError as error:
            refusal = " ".join(error.messages)
        else:
            if isinstance(record, Stop):
                say_state(request, record.vehicle, _("The entry is withdrawn."), frees=True)
            else:
                messages.success(request, _("The entry is withdrawn."))
            return redirect(back)
    context = {
        "title": _("Withdraw an entry of %(vehicle)s") % {"vehicle": record.vehicle},
        "crumbs": [(_("Workshop"), reverse("shop-home"))],
        "facts": kit.Facts([(each.label, each.after) for each in values], kind_label(kind)),
        "refusal": refusal,
        "consequences": list(consequences(record)),
        "next": back,
    }
    return render(request, "workshop/withdraw.html", context)


def _came_from(request: FleetRequest, record: Any) -> str:
    if isinstance(record, JobStage):
        jobs = visible(
            request.actor, Job.objects.filter(vehicle=record.vehicle, reference=record.job), "started_at"
        )
        if job := jobs.first():
            return reverse("shop-job", args=[job.pk])
    if owns(request.actor, record.vehicle):
        return reverse("shop-vehicle", args=[record.vehicle_id])
    return reverse("shop-home")
