"""A job in a few words, for the tables that list failures and maintenance together."""

from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job
from fleet.platform.language import shown_name


def job_type_label(job: Job) -> str:
    repair = _("Failure") if job.counts_as_failure else _("Accident")
    return _("Maintenance") if job.type == Job.Type.MAINTENANCE else repair


def job_summary(job: Job) -> str:
    return " · ".join(
        shown_name(part) for part in (job.system or job.kind, job.description, job.cause) if part
    )
