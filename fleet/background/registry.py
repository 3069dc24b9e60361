from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from django.utils import timezone

from fleet.discovery import submodules
from fleet.models import FleetSettings

Work = Callable[[], object]


@dataclass(frozen=True)
class Chore:
    name: str
    work: Work
    every_s: float

    def run(self) -> None:
        with timezone.override(FleetSettings.load().zone):
            self.work()


_declared: dict[str, Chore] = {}


def chore(*, every_s: float) -> Callable[[Work], Work]:
    """Declares a function of `fleet.chores` as a chore, under its own name."""

    def declare(work: Work) -> Work:
        _declared[work.__name__] = Chore(work.__name__, work, every_s)
        return work

    return declare


@cache
def chores() -> dict[str, Chore]:
    list(submodules("fleet.chores"))
    return _declared
