"""A checklist, this morning's checks, and defects in each state."""

from dataclasses import replace
from datetime import timedelta

from django.utils import timezone

from fleet.features.defects.models import Checklist, Defect, VehicleCheck
from fleet.features.defects.services.checks import Finding, save_check, save_checklist
from fleet.features.defects.services.defects import defer, dismiss
from fleet.features.demo.extras.clock import simulated_now
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle

_SAFETY = ("Brakes", "Steering", "Tyres and wheel nuts")
_OTHER = ("Lights", "Mirrors and glass", "Wipers and washers", "Leaks under the vehicle", "Doors")
_FOUND = (
    ("Steering", "heavy, and knocks at full lock", "severe"),
    ("Lights", "left rear indicator is out", "minor"),
    ("Leaks under the vehicle", "coolant drips at the front", "major"),
    ("Mirrors and glass", "stone chip in the windscreen", "minor"),
    ("Wipers and washers", "no spray", "minor"),
)


def add_defects(actor: Actor) -> None:
    checklist = save_checklist(
        Checklist(safety_items="\n".join(_SAFETY), other_items="\n".join(_OTHER)), actor
    )
    vehicles = Vehicle.objects.filter(retired_on=None).order_by("-code")
    now = simulated_now()
    driver = replace(actor, name="simulated driver")
    defects: list[Defect] = []
    for at, (vehicle, (item, note, severity)) in enumerate(zip(vehicles, _FOUND, strict=False)):
        check = VehicleCheck(
            key=f"demo {at}",
            vehicle=vehicle,
            checked_at=now - timedelta(hours=1 + 9 * at),
            answers=[[each, "defect" if each == item else "ok"] for each in checklist.items()],
        )
        finding = Finding(f"{item}: {note}", severity, reference=f"D-{at + 1}")
        defects += save_check(check, [finding], driver).defects.all()
    if len(defects) == len(_FOUND):
        defer(defects[3], timezone.localdate() + timedelta(days=21), actor, note="With the next service.")
        dismiss(defects[4], actor, note="The bottle was empty, and has been filled.")
