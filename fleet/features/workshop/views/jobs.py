"""Reporting a breakdown, starting a service, and closing a job."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Failure, Job, JobStage, Maintenance
from fleet.features.jobs.shop import JOB_NOTICES, JOB_SECTIONS, JOB_SECTIONS_ABOVE, JobPage
from fleet.features.jobs.stages import hours_by_stage, stages_of
from fleet.features.planning.selectors.service_plans import next_kind
from fleet.features.planning.views.due import vehicle_selection
from fleet.features.workshop.forms.jobs import JobForm, ReportForm
from fleet.features.workshop.selectors.release_board import OpenStop, stops_of
from fleet.features.workshop.services.entries import AlreadyOpen, find_vehicles, open_job
from fleet.features.workshop.services.stages import follow_end, set_stage
from fleet.features.workshop.views.corrections import visible_job, withdraw_url
from fleet.features.workshop.views.home import Search
from fleet.features.workshop.views.wording import say_state, stage_hours
from fleet.platform.access import Permission, owns, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.records.services import save_row
from fleet.ui import kit
from fleet.ui.submissions.state import note_added
from reliability_core.operations.states import State


@requires(Permission.ENTER)
def report(request: FleetRequest) -> HttpResponse:
    text = Search(request.GET).text()
    form, already = ReportForm(request, None, vehicle=text), []
    if form.is_settled():
        vehicle = form.cleaned_data["vehicle"]
        job: Job = Failure(vehicle=vehicle, reference=form.cleaned_data["reference"])
        try:
            job = open_job(job, form.row(), request.actor, besides=form.seen_jobs())
        except AlreadyOpen as found:
            already = found.stops
        except ValidationError as error:
            kit.show_errors(form, error)
        else:
            note_added(job, reverse("shop-job", args=[job.pk]), fixed=["vehicle"])
            say_state(request, vehicle, _("The breakdown is reported."))
            _say_notices(request, job)
            return redirect("shop-vehicle", vehicle.pk)
    elif not form.is_bound:
        vehicles, whole = find_vehicles(request.actor, text, 2)
        already = _open_jobs(vehicles[0].pk, State.REPAIR) if whole and len(vehicles) == 1 else []
    context = {
        "title": _("Report a breakdown"),
        "crumbs": [(_("Workshop"), reverse("shop-home"))],
        "form": form,
        "already": already,
    }
    return render(request, "workshop/report.html", context)


@requires(Permission.ENTER)
def start_service(request: FleetRequest, pk: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    form = JobForm(request, Maintenance(vehicle=vehicle), kind=next_kind(vehicle_selection(request, vehicle)))
    return _job_page(request, form, _("Service of %(vehicle)s") % {"vehicle": vehicle})


@requires(Permission.ENTER)
def edit_job(request: FleetRequest, pk: int) -> HttpResponse:
    job = visible_job(request, pk)
    title = _("Repair of %(vehicle)s") if job.type == Job.Type.FAILURE else _("Service of %(vehicle)s")
    return _job_page(request, JobForm(request, job), title % {"vehicle": job.vehicle})


def _job_page(request: FleetRequest, form: JobForm, title: str) -> HttpResponse:
    job, vehicle, actor = form.job, form.job.vehicle, request.actor
    crumbs = [(_("Workshop"), reverse("shop-home"))]
    if owns(actor, vehicle):
        crumbs.append((vehicle.code, reverse("shop-vehicle", args=[vehicle.pk])))
    already = [] if job.pk or form.is_bound else _open_jobs(vehicle.pk, State.MAINTENANCE)
    if form.is_settled():
        try:
            saved = _save(form)
        except AlreadyOpen as found:
            already = found.stops
        except ValidationError as error:
            kit.show_errors(form, error)
        else:
            if form.tapped:
                text = _("The job is saved. Its stage is now: %(stage)s.")
                messages.success(request, text % {"stage": JobStage.Name(form.tapped).label})
                return redirect("shop-job", saved.pk)
            done = _("The job is closed.") if form.closes else _("The job is saved.")
            say_state(request, vehicle, done, frees=form.is_open and saved.finished_at is not None)
            _say_notices(request, saved)
            return redirect(crumbs[-1][1])
    context = {"title": title, "crumbs": crumbs, "form": form, "already": already}
    if form.edits_stored:
        page = JobPage(request, type(job).objects.get(pk=job.pk), form.is_open)  # as it is stored
        above, below = (
            [part for section in sections.values() for part in section(page)]
            for sections in (JOB_SECTIONS_ABOVE, JOB_SECTIONS)
        )
        notices = [kit.Notice(text, "warn") for text in notices_on(request, page.job)]
        context |= {"above": [*notices, *above], "below": [_stage_table(page.job), *below]}
        context["actions"] = [
            (_("Job card"), reverse("job-card", args=[job.pk])),
            (_("Withdraw"), withdraw_url(page.job)),
        ]
    return kit.render_page(request, "workshop/job.html", context)


@transaction.atomic
def _save(form: JobForm) -> Job:
    job, actor, is_new, former_end = form.job, form.actor, not form.edits_stored, form.job.finished_at
    if is_new:
        job.reference = form.cleaned_data["reference"]
        job = open_job(job, form.row(), actor, besides=form.seen_jobs())
        note_added(job, reverse("shop-job", args=[job.pk]))
    else:
        save_row(job, form.row(), actor, version=form.version)
    if job.finished_at != former_end:
        follow_end(job, actor, **form.progress())
    elif form.is_open and form.stage:
        set_stage(job, form.stage, actor, time=job.started_at if is_new else None, **form.progress())
    return job


def _stage_table(job: Job) -> kit.Table | None:
    stages, now = list(stages_of(job)), timezone.now()
    end = min(job.finished_at or now, now) if job.downtime_known else job.started_at
    columns = [
        kit.Column("time", _("Since"), "datetime", link=lambda each: reverse("shop-stage", args=[each.pk])),
        kit.Column("stage", _("Stage"), value=lambda each: each.get_stage_display()),
        kit.Column("person", _("Person"), missing=""),
        kit.Column("note", _("Note"), missing="", optional=True),
    ]
    hours = stage_hours(hours_by_stage(job.started_at, end, stages))
    note = " ".join([*([f"{hours}."] if hours else []), _("Open a time to correct or withdraw that stage.")])
    return kit.Table("stages", _("Stages"), columns, stages, note=note) if stages else None


def notices_on(request: FleetRequest, job: Job) -> list[str]:
    return [text for notices in JOB_NOTICES.values() for text in notices(request, job)]


def _say_notices(request: FleetRequest, job: Job) -> None:
    for text in notices_on(request, job):
        messages.warning(request, text)


def _open_jobs(vehicle_id: int, state: State) -> list[OpenStop]:
    return [stop for stop in stops_of(vehicle_id) if stop.state is state]
