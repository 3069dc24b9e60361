"""Warranties on the pages of jobs and vehicles, and suppliers on a component's."""

from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job
from fleet.features.jobs.shop import JobPage, job_notices, job_section
from fleet.features.parts.views.detail import COMPONENT_ACTIONS, LifeFilters
from fleet.features.warranty.models import Claim
from fleet.features.warranty.selectors.cover import warranties_of
from fleet.features.warranty.wording import cover_sentence
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


@job_notices
def under_warranty(request: FleetRequest, job: Job) -> list[str]:
    covers = warranties_of(job, request.fleet.zone) if job.counts_as_failure else []
    return [cover_sentence(each, kit.units_of(request)) for each in covers]


@job_section(order=40)
def claim_state(page: JobPage) -> list[kit.Notice]:
    job, request = page.job, page.request
    claim = Claim.objects.filter(job=job).first()
    if not claim and not under_warranty(request, job):
        return []
    status = claim.get_status_display() if claim else _("none yet")
    url = kit.url_for(request.actor, "warranty-claim", job.pk)
    text = _("Warranty claim: %(status)s.") % {"status": status}
    return [kit.Notice(text, link=(_("Mark the claim"), url) if url else None)]


def _supplier_link(filters: LifeFilters) -> list[tuple[str, str]]:
    url = filters.url("component-suppliers", filters.component.pk)
    return [(_("Compare suppliers"), url)] if filters.life.lives["supplier"].any() else []


COMPONENT_ACTIONS.add("suppliers", _supplier_link, order=50)
