"""What features add to the workshop's pages, in their `sections` modules."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from fleet.features.jobs.models import Job
from fleet.platform.access import Actor
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.ui.kit.base import Component


@dataclass(frozen=True)
class JobPage:
    request: FleetRequest
    job: Job  # a stored one, which the viewer may change
    is_open: bool


class Hold(NamedTuple):
    """A reason not to release a vehicle. It changes no state and takes no time."""

    vehicle_id: int
    why: str
    since: datetime
    url: str = ""  # where someone decides


class WorkItem(NamedTuple):
    """Something to do on a vehicle, which can be booked and is printed on the job card."""

    key: str  # unique on its vehicle, lasting, and fit to be shown, such as a reference
    text: str
    note: str = ""  # such as when it was reported


class WorkSource(NamedTuple):
    waiting: Callable[[Vehicle, Actor], Iterable[WorkItem]]
    # Called in the transaction that starts booked work, with the keys that were booked and still wait.
    take: Callable[[Job, Sequence[str], Actor], None]
    taken: Callable[[Job], Iterable[WorkItem]]


JobSection = Callable[[JobPage], Sequence[Component]]
JobNotices = Callable[[FleetRequest, Job], Iterable[str]]
Holds = Callable[[datetime, int | None], Iterable[Hold]]

JOB_SECTIONS_ABOVE: Registry[JobSection] = Registry("sections")
JOB_SECTIONS: Registry[JobSection] = Registry("sections")
JOB_NOTICES: Registry[JobNotices] = Registry("sections")
VEHICLE_SECTIONS: Registry[Callable[[FleetRequest, Vehicle], Sequence[Component]]] = Registry("sections")
HOLDS: Registry[Holds] = Registry("sections")
WORK_SOURCES: Registry[WorkSource] = Registry("sections")


def job_section(*, order: int) -> Callable[[JobSection], JobSection]:
    """Stands outside the job's form, so it may have forms of its own: above it if `order` is negative."""

    def register(section: JobSection) -> JobSection:
        placed = JOB_SECTIONS_ABOVE if order < 0 else JOB_SECTIONS
        return placed.add(_name(section), section, order=order)

    return register


def job_notices(notices: JobNotices) -> JobNotices:
    """Warnings about a stored job: said once it is entered, on its page and on its card."""
    return JOB_NOTICES.add(_name(notices), notices)


def vehicle_holds(holds: Holds) -> Holds:
    """Gives the holds at a time: of one vehicle, or with None of the whole fleet, in one query."""
    return HOLDS.add(_name(holds), holds)


def _name(function: Callable[..., object]) -> str:
    return f"{function.__module__}.{function.__name__}"
