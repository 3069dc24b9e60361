"""Reporting a breakdown, starting a service, and closing a job."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Failure, Job, Maintenance
from fleet.features.jobs.shop import JOB_NOTICES, JOB_SECTIONS, JOB_SECTIONS_ABOVE, JobPage
from fleet.features.planning.selectors.service_plans import next_kind
from fleet.features.planning.views.due import vehicle_selection
from fleet.features.workshop.forms.jobs import JobForm, ReportForm
from fleet.features.workshop.selectors.release_board import OpenStop, stops_of
from fleet.features.workshop.services import AlreadyOpen, find_vehicles, open_job
from fleet.features.workshop.views.board import say_state
from fleet.features.workshop.views.home import Search
from fleet.platform.access import Permission, owns, present_vehicles, requires, visible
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
    job_type = get_object_or_404(visible(request.actor, Job.objects.all(), "started_at"), pk=pk).type
    is_failure = job_type == Job.Type.FAILURE
    job = get_object_or_404((Failure if is_failure else Maintenance).objects.select_related("vehicle"), pk=pk)
    title = _("Repair of %(vehicle)s") if is_failure else _("Service of %(vehicle)s")
    return _job_page(request, JobForm(request, job), title % {"vehicle": job.vehicle})


def _job_page(request: FleetRequest, form: JobForm, title: str) -> HttpResponse:
    job, vehicle, actor = form.job, form.job.vehicle, request.actor
    crumbs = [(_("Workshop"), reverse("shop-home"))]
    if owns(actor, vehicle):
        crumbs.append((vehicle.code, reverse("shop-vehicle", args=[vehicle.pk])))
    already = [] if job.pk or form.is_bound else _open_jobs(vehicle.pk, State.MAINTENANCE)
    if form.is_settled():
        try:
            if job.pk:
                save_row(job, form.row(), actor, version=form.version)
            else:
                job.reference = form.cleaned_data["reference"]
                job = open_job(job, form.row(), actor, besides=form.seen_jobs())
                note_added(job, reverse("shop-job", args=[job.pk]))
            _say_notices(request, job)
        except AlreadyOpen as found:
            already = found.stops
        except ValidationError as error:
            kit.show_errors(form, error)
        else:
            say_state(request, vehicle, _("The job is closed.") if form.closes else _("The job is saved."))
            return redirect(crumbs[-1][1])
    context = {"title": title, "crumbs": crumbs, "form": form, "already": already}
    if job.pk:
        page = JobPage(request, type(job).objects.get(pk=job.pk), form.is_open)  # as it is stored
        above, below = (
            [part for section in sections.values() for part in section(page)]
            for sections in (JOB_SECTIONS_ABOVE, JOB_SECTIONS)
        )
        notices = [kit.Notice(text, "warn") for text in notices_on(request, page.job)]
        context |= {"above": [*notices, *above], "below": below}
    return kit.render_page(request, "workshop/job.html", context)


def notices_on(request: FleetRequest, job: Job) -> list[str]:
    return [text for notices in JOB_NOTICES.values() for text in notices(request, job)]


def _say_notices(request: FleetRequest, job: Job) -> None:
    for text in notices_on(request, job):
        messages.warning(request, text)


def _open_jobs(vehicle_id: int, state: State) -> list[OpenStop]:
    return [stop for stop in stops_of(vehicle_id) if stop.state is state]
