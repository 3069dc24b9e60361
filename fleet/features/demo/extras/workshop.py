"""The simulated depots' shifts, the stages of their recent repairs, and some booked work."""

import random
from datetime import date, timedelta

from fleet.features.demo.extras.clock import simulated_now
from fleet.features.demo.laws import MINOR_SERVICE
from fleet.features.jobs.models import Failure, JobStage
from fleet.features.shifts.models import Holiday
from fleet.features.shifts.services import add_shifts
from fleet.features.workshop.models import Booking
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import add_records, save_row

_STAGED_DAYS = 400
_SHORT = timedelta(hours=12)
# Each stage with the share of the repair that has passed, at most, when the next begins.
_QUICK = (("waiting_for_bay", "", 0.3), ("in_work", "", 1.0))
_FOR_PARTS = (("in_work", "", 0.1), ("waiting_for_parts", "Part ordered", 0.9), ("in_work", "", 1.0))
_SENT_OUT = (("waiting_for_bay", "", 0.15), ("outside", "At the dealer", 1.0))


def add_working_hours(actor: Actor) -> None:
    add_shifts(None, range(1, 6), "06:00", "22:00", actor)
    add_shifts(None, [6], "08:00", "16:00", actor)
    year = simulated_now().date().year
    add_records(
        [Holiday(date=date(each, 1, 1), name="New Year") for each in range(year - 5, year + 2)], actor
    )


def add_stages(actor: Actor) -> None:
    """They divide a repair's time, and change none of it."""
    now, stages = simulated_now(), []
    for job in Failure.objects.filter(
        downtime_known=True, started_at__gte=now - timedelta(days=_STAGED_DAYS)
    ):
        draw, time = random.Random(job.reference), job.started_at
        length = (job.finished_at or job.expected_back_at or now) - job.started_at
        course = _QUICK if length < _SHORT else draw.choice([_FOR_PARTS, _FOR_PARTS, _SENT_OUT])
        person = f"Mechanic {draw.randint(1, 6)}"
        for stage, note, share in course if length > timedelta(minutes=10) else ():
            if time <= now:
                named = {"vehicle_id": job.vehicle_id, "job": job.reference, "person": person}
                stages.append(JobStage(time=time, stage=stage, note=note, **named))
            time = (job.started_at + length * share * draw.uniform(0.6, 1)).replace(microsecond=0)
    add_records(stages, actor)


def add_bookings(actor: Actor) -> None:
    for days, vehicle in enumerate(Vehicle.objects.filter(retired_on=None).order_by("code")[1:4]):
        row = {"kind": MINOR_SERVICE.kind, "work": "Change the wiper blades"}
        save_row(Booking(vehicle=vehicle, date=simulated_now().date() + timedelta(days)), row, actor)
