"""A vehicle's jobs, for its page, and a job's attachments."""

from django.utils.translation import gettext as _

from fleet.features.attachments.cards import Attachments
from fleet.features.jobs.labels import job_summary, job_type_label
from fleet.features.jobs.listings import JOB_TEXTS, job_columns, jobs_of
from fleet.features.jobs.models import Job
from fleet.features.jobs.shop import JobPage, job_section
from fleet.features.listings.base import edit_url
from fleet.features.listings.queries import matching
from fleet.platform.access import Permission
from fleet.records.kinds import kind_of
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section


@vehicle_section(order=80, past=True)
def job_table(page: VehiclePage) -> list[kit.Table]:
    filters, actor = page.filters, page.request.actor

    def link(job: Job) -> str | None:
        return edit_url(kind_of(job), job) if actor.may(Permission.ENTER) else None

    table = kit.Table(
        "jobs",
        _("Jobs"),
        [
            kit.Column("started_at", _("When"), "date", link=link),
            kit.Column(
                "type",
                _("Type"),
                "badge",
                value=job_type_label,
                tone=lambda job: "repair" if job.type == Job.Type.FAILURE else "maintenance",
                order_by="type",
            ),
            kit.Column("what", _("What"), value=job_summary, optional=True),
            *job_columns([filters.meter]),
        ],
        jobs_of(page.vehicle, actor, filters.start, filters.end),
        sortable=True,
        sort="-started_at",
        page_size=15,
        search=lambda jobs, text: matching(jobs, text, JOB_TEXTS),
        empty=_("No failure or maintenance job in this period."),
        more=(_("All records of this vehicle"), page.records_url("failures")),
    )
    return [table]


@job_section(order=90)
def job_attachments(page: JobPage) -> list[Attachments]:
    return [Attachments(page.job)]
