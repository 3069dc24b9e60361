from datetime import date, datetime

from django.db.models import Case, Q, QuerySet, When

from fleet.features.defects.kinds import DEFECTS
from fleet.features.defects.models import UNSETTLED, Checklist, Defect, VehicleCheck
from fleet.platform.access import Actor, made_by, present_vehicles, visible
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle

SEVERITY_RANK = Case(*(When(severity=name, then=-at) for at, name in enumerate(Defect.Severity.values)))


def needs_decision(today: date) -> Q:
    """Open, or deferred to a day that has come."""
    return Q(status=Defect.Status.OPEN) | Q(status=Defect.Status.DEFERRED, deferred_until__lte=today)


def unsettled(actor: Actor) -> QuerySet[Defect]:
    """The open and deferred defects of the vehicles that the actor has in service, the worst first."""
    vehicles = present_vehicles(actor).exclude(retired_on__lt=FleetSettings.load().today)
    defects = Defect.objects.filter(status__in=UNSETTLED, vehicle__in=vehicles.values("pk"))
    return defects.select_related("vehicle", "system", "origin").order_by(SEVERITY_RANK, "reported_at", "pk")


def holding(now: datetime) -> QuerySet[Defect]:
    """The severe defects on which nobody has decided, or whose job has yet to begin.

    One that is dated ahead holds too: the reporter's clock is wrong, and the brakes are bad now.
    """
    today = now.astimezone(FleetSettings.load().zone).date()
    severe = Defect.objects.filter(severity=Defect.Severity.SEVERE)
    return severe.filter(needs_decision(today) | Q(job__started_at__gt=now)).order_by("reported_at", "pk")


def own_reports(actor: Actor) -> QuerySet[Defect]:
    return (
        DEFECTS.visible_to(actor).filter(made_by(actor)).select_related("job").order_by("-reported_at", "-pk")
    )


def visible_checks(actor: Actor) -> QuerySet[VehicleCheck]:
    return visible(actor, VehicleCheck.objects.select_related("vehicle", "origin"), "checked_at")


def checklist_items(vehicle: Vehicle) -> dict[str, bool]:
    """Of its model's checklist, else of the general one: each item, with whether it is a safety item."""
    lists = {
        each.model_id: each for each in Checklist.objects.filter(Q(model=vehicle.model_id) | Q(model=None))
    }
    checklist = lists.get(vehicle.model_id) or lists.get(None)
    return checklist.items() if checklist else {}
