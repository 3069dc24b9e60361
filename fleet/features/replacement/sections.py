from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Job
from fleet.features.jobs.shop import JobPage, job_section
from fleet.features.replacement.views.vehicle import dear_repair
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, add_link, vehicle_section


@job_section(order=-5)
def repair_or_replace(page: JobPage) -> list[kit.Component]:
    return (
        dear_repair(page.request, page.job.vehicle)
        if page.is_open and page.job.type == Job.Type.FAILURE
        else []
    )


@vehicle_section(order=5)
def open_dear_repair(page: VehiclePage) -> list[kit.Component]:
    return dear_repair(page.request, page.vehicle)


def _keep_or_replace(page: VehiclePage) -> str:
    return reverse("replacement-vehicle", args=[page.vehicle.pk])


add_link(_("Keep or replace?"), _keep_or_replace, order=60)
