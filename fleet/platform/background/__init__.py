"""Background work, run by Celery workers or, without Redis, by threads of `serve`.

A periodic task takes no arguments: it finds its work in the database, and is safe to run at any time, twice
at once, or after being killed. Waking it only saves the wait for its next regular run.
"""

from fleet.platform.background.registry import PERIODIC_TASKS, periodic_task
from fleet.platform.background.waking import start_threads, wake

__all__ = ["PERIODIC_TASKS", "periodic_task", "start_threads", "wake"]
