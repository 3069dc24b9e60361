"""Claims for some of the repairs under warranty, and the price of a day out of service."""

from datetime import timedelta

from django.db.models import F

from fleet.features.demo.extras.clock import simulated_now
from fleet.features.demo.laws import DOWNTIME_DAY_PRICE, WARRANTY_KM
from fleet.features.jobs.models import Failure
from fleet.features.warranty.models import Claim
from fleet.features.warranty.selectors.claims import with_cost
from fleet.features.warranty.services import set_claim
from fleet.platform.access import Actor
from fleet.records.settings import change_settings

_OUTCOMES = (Claim.Status.SENT, Claim.Status.PAID, Claim.Status.SENT, Claim.Status.REFUSED, Claim.Status.PAID)


def add_claims(actor: Actor) -> None:
    change_settings(actor, downtime_day_price=DOWNTIME_DAY_PRICE)
    jobs = Failure.objects.filter(
        started_at__date__lt=F("vehicle__warranty_until"),
        odometer_km__lt=WARRANTY_KM,
        finished_at__lt=simulated_now() - timedelta(days=30),
        lines__replaced=True,
    )
    for job, status in zip(
        with_cost(jobs).order_by("-started_at", "reference")[: len(_OUTCOMES)], _OUTCOMES, strict=False
    ):
        set_claim(job, actor, status=status, claimed=job.cost, paid=round(0.8 * job.cost, 2))
