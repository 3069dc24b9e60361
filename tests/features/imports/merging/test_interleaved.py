"""Overlapping exports between edits, renames, moves and deletions by hand, against a plain model."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta

import pytest

from fleet.features.imports.models import ImportedRow, ImportedValues
from fleet.features.jobs.models import Job
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import delete_record
from tests.factories import SYSTEM, edit
from tests.features.imports.helpers import import_text, last_run, undo

pytestmark = pytest.mark.postgres

CODES = ("B-1", "B-2", "B-3")


@dataclass
class Order:
    """One job: as its source has it, and what people have made of it."""

    number: int
    source: dict
    edits: dict = field(default_factory=dict)
    extra_cost: float = 0
    deleted: bool = False


def state():
    jobs = Job.objects.order_by("pk")
    return (
        list(jobs.values()),
        list(jobs.order_by("pk", "lines").values_list("pk", "lines__component", "lines__cost")),
        ImportedValues.objects.count(),
        ImportedRow.objects.count(),
    )


class World:
    def __init__(self, seed, has_references):
        self.random, self.has_references = random.Random(seed), has_references
        self.orders, self.vehicle_ids = [], dict(Vehicle.objects.values_list("code", "pk"))

    def export(self):
        """Three new jobs, and up to six earlier ones, some of them corrected."""
        for order in self.random.sample(self.orders[-6:], min(len(self.orders), 3)):
            name = self.random.choice(["cost", "hours", "class", "vehicle"][: 3 + self.has_references])
            if name in ("cost", "hours"):
                order.source[name] += 1
            elif name == "class":
                order.source[name] = "Service" if order.source[name] == "Repair" else "Repair"
            elif "vehicle" not in order.edits:
                order.source[name] = self.random.choice(CODES)
        for _new in range(3):
            source = {"vehicle": self.random.choice(CODES), "class": "Repair", "cost": 100, "hours": 50}
            self.orders.append(Order(len(self.orders), source))
        first = "Work order" if self.has_references else "No."
        lines = [f"{first},Vehicle,Opened,Closed,Class,Description,Odometer,Engine hours,Cost"]
        for place, order in enumerate(self.orders[-9:], 1):
            day, source = date(2025, 1, 1) + timedelta(order.number), order.source
            key = f"W{order.number}" if self.has_references else place
            cells = [key, source["vehicle"], day, day, source["class"], f"Job {order.number}", 1000]
            lines.append(",".join(map(str, [*cells, source["hours"], source["cost"]])))
        return "\n".join(lines)

    def work_by_hand(self):
        order = self.random.choice([each for each in self.orders[-9:] if not each.deleted])
        job = Job.objects.get(description=f"Job {order.number}")
        job = job.kind_model.objects.get(pk=job.pk)
        match self.random.choice(["edit", "line", "move", "rename", "delete"]):
            case "edit":
                order.edits["odometer"] = edit(job, odometer_km=self.random.randrange(900)).odometer_km
            case "line":
                lines = [
                    {"component": each.component and "Wiper", "cost": each.cost} for each in job.lines.all()
                ]
                edit(job, lines=[*lines, {"component": "Wiper", "cost": 7}])
                order.extra_cost += 7
            case "move":
                others = [code for code in CODES if self.vehicle_ids[code] != job.vehicle_id]
                order.edits["vehicle"] = self.random.choice(others)
                edit(job, vehicle=Vehicle.objects.get(pk=self.vehicle_ids[order.edits["vehicle"]]).code)
            case "rename":
                edit(job.vehicle, code=f"{job.vehicle.code}x")
            case "delete":
                delete_record(job, SYSTEM)
                order.deleted = True

    def expected(self):
        return sorted(
            (
                f"Job {order.number}",
                self.vehicle_ids[order.edits.get("vehicle", order.source["vehicle"])],
                "failure" if order.source["class"] == "Repair" else "maintenance",
                order.edits.get("odometer", 1000),
                order.source["hours"],
                order.source["cost"] + order.extra_cost,
            )
            for order in self.orders
            if not order.deleted
        )


def stored():
    return sorted(
        (job.description, job.vehicle_id, job.type, job.odometer_km, job.engine_hours, cost)
        for job in Job.objects.prefetch_related("lines")
        for cost in [sum(line.cost for line in job.lines.all())]
    )


@pytest.mark.parametrize("has_references", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_no_edit_is_lost_no_job_doubled_and_undo_restores(db, tmp_path, seed, has_references):
    import_text(tmp_path, "vehicles", "\n".join(["code", *CODES]))
    world, exports = World(seed, has_references), []
    flags = ["--match-on", "date", "--map", "odometer_km=Odometer", "--map", "engine_hours=Engine hours"]
    for _month in range(5):
        exports.append(world.export())
        if world.random.random() < 0.4:
            before = state()
            import_text(tmp_path, "jobs", exports[-1], *flags)
            undo(last_run())
            assert state() == before
        import_text(tmp_path, "jobs", exports[-1], *flags)
        assert stored() == world.expected()
        for _edit in range(3):
            world.work_by_hand()
        assert set(import_text(tmp_path, "jobs", world.random.choice(exports), *flags)) == {"repeated"}
        assert stored() == world.expected()
