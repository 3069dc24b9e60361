"""Whether a repair is worth its cost, or the vehicle is better replaced."""

from dataclasses import dataclass
from enum import StrEnum

from fleet.features.jobs.models import Job, JobLine
from fleet.features.jobs.selectors import has_open_job
from fleet.features.replacement.selectors.plan import CONFIDENCE, InService
from fleet.platform.models.vehicles import Vehicle
from reliability_core.economics.keeping import RepairLimit, repair_limit
from reliability_core.money import total

# A repair is dear from the lesser of these shares: of the vehicle's resale value, and of a new one's price.
DEAR_SHARE = 0.25
DEAR_SHARE_OF_NEW = 0.03
SMALL_SHARE = 0.01  # of its purchase price: such a repair is not worth reading the fleet's records for


class Verdict(StrEnum):
    REPAIR = "repair"
    REPLACE = "replace"
    DUE = "due"  # for replacement, even without the repair
    NEARLY_DUE = "nearly_due"
    CLOSE = "close"  # the cost lies within the bounds of the limit


@dataclass(frozen=True)
class RepairAdvice:
    vehicle: InService  # of that one
    worth: RepairLimit

    @classmethod
    def of(cls, vehicle: InService) -> "RepairAdvice":
        age, level, error = (float(each[0]) for each in (vehicle.ages, vehicle.levels, vehicle.level_errors))
        return cls(vehicle, repair_limit(vehicle.curve, vehicle.terms, age, level, error, CONFIDENCE))

    def verdict(self, repair_cost: float) -> Verdict:
        worth = self.worth
        if repair_cost > worth.upper:
            return Verdict.REPLACE
        if worth.due:
            return Verdict.DUE if worth.surely_due else Verdict.NEARLY_DUE
        return Verdict.REPAIR if repair_cost < worth.lower else Verdict.CLOSE

    def is_dear(self, repair_cost: float) -> bool:
        return repair_cost >= min(
            DEAR_SHARE * self.worth.resale, DEAR_SHARE_OF_NEW * self.vehicle.terms.price
        )


def open_repair_cost(vehicle: Vehicle) -> float | None:
    """Of all its open repairs, which are done or given up together."""
    if not has_open_job(vehicle.pk):
        return None
    jobs = Job.objects.filter(vehicle=vehicle, type=Job.Type.FAILURE, finished_at=None, downtime_known=True)
    return total(list(JobLine.objects.filter(job__in=jobs).exclude(cost=None).values_list("cost", flat=True)))
