import time
from collections.abc import Callable
from dataclasses import dataclass

from django.utils import timezone

from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.task_runs import ChoreRun
from fleet.platform.registry import Registry
from fleet.platform.writing import note_failure

Work = Callable[[], object]
NOTE_EVERY_S = 30  # a task may run several times a second
_noted: dict[str, tuple[float, str]] = {}


@dataclass(frozen=True)
class PeriodicTask:
    name: str
    work: Work
    every_s: float

    def run(self) -> None:
        with timezone.override(FleetSettings.load().zone):
            try:
                self.work()
            except Exception as error:
                note_failure(error)
                self._note(type(error).__name__)
                raise
        self._note("")

    def _note(self, error: str) -> None:
        due, last_error = _noted.get(self.name, (0, ""))
        if time.monotonic() >= due or error != last_error:
            ChoreRun.objects.update_or_create(
                name=self.name, defaults={"ended_at": timezone.now(), "error": error}
            )
            _noted[self.name] = (time.monotonic() + NOTE_EVERY_S, error)


PERIODIC_TASKS: Registry[PeriodicTask] = Registry("tasks")


def periodic_task(*, every_s: float) -> Callable[[Work], Work]:
    """Declares a function of a `tasks` module, under its own name."""

    def declare(work: Work) -> Work:
        PERIODIC_TASKS.add(work.__name__, PeriodicTask(work.__name__, work, every_s))
        return work

    return declare
