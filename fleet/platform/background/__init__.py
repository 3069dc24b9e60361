"""Background work, run by Celery workers or, without Redis, by threads of `serve`.

A chore takes no arguments: it finds its work in the database, and is safe to run at any time, twice at
once, or after being killed. Waking it only saves the wait for its next regular turn.
"""

from fleet.platform.background.registry import periodic_task, periodic_tasks
from fleet.platform.background.waking import start_threads, wake

__all__ = ["chore", "chores", "start_threads", "wake"]
