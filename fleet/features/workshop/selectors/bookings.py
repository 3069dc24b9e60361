"""Booked work, and what waits to be booked."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from fleet.features.jobs.models import Job
from fleet.features.jobs.shop import WORK_SOURCES, WorkItem
from fleet.features.planning.selectors.due import DueItem, Work
from fleet.features.workshop.models import Booking
from fleet.platform.access import Actor, visible
from fleet.platform.models.vehicles import Vehicle


def waiting_bookings(actor: Actor, today: date) -> QuerySet[Booking]:
    """Those that have not been started, or whose job has been withdrawn; the earliest first."""
    started = Job.objects.filter(vehicle=OuterRef("vehicle"), reference=OuterRef("job"))
    waiting = Booking.objects.filter(~Exists(started)).exclude(vehicle__retired_on__lt=today)
    return visible(actor, waiting).select_related("vehicle", "kind").order_by("date", "vehicle__code")


def job_of(booking: Booking) -> Job | None:
    return Job.objects.filter(vehicle=booking.vehicle_id, reference=booking.job).first()


def as_line(text: str) -> str:
    """A booking holds its items as lines of text, so that it means the same in any installation."""
    return " ".join(text.split())


def line_of(item: WorkItem) -> str:
    """With its key, since two items may read the same and one may be reworded."""
    return as_line(f"{item.text} [{item.key}]")


def items_named(lines: Iterable[str], items: Iterable[WorkItem]) -> dict[str, WorkItem]:
    """The item that each line stands for: by its key or, in a line that was typed, by its text."""
    items = list(items)
    by_text = {as_line(item.text): item for item in reversed(items)}
    by_key = {as_line(f"[{item.key}]"): item for item in items}
    named = {
        line: next((by_key[key] for key in by_key if line.endswith(key)), by_text.get(line)) for line in lines
    }
    return {line: item for line, item in named.items() if item}


def line_for(item: DueItem) -> str:
    text = {
        Work.AGE: _("Replace: %(part)s"),
        Work.DRIFT: _("Find why it has drifted: %(part)s"),
    }.get(item.work, _("Check, and replace if worn: %(part)s"))
    return as_line(text % {"part": item.label})


def is_booked(item: DueItem, booking: Booking) -> bool:
    if item.work is Work.SERVICE:
        return booking.kind is not None and booking.kind.name == item.name
    return line_for(item) in booking.items


def offered_work(vehicle: Vehicle, actor: Actor) -> Iterator[WorkItem]:
    """From the other features, such as open defects."""
    for source in WORK_SOURCES.values():
        yield from source.waiting(vehicle, actor)
