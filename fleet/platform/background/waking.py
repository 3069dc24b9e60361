import logging
import os
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial

from django.conf import settings
from django.db import close_old_connections, transaction

from fleet.platform.background.registry import PERIODIC_TASKS, PeriodicTask

logger = logging.getLogger(__name__)

PAUSE_S = 0.25  # lets a burst of writes share one run
_wake_events: defaultdict[str, threading.Event] = defaultdict(threading.Event)


def wake(name: str) -> None:
    """Has the task run soon after the current transaction commits. Never blocks and never fails."""
    transaction.on_commit(partial(wake_now, name))


def start_threads() -> None:
    """Runs the tasks in this process, each in its thread so that a long import delays no figure."""
    for task in PERIODIC_TASKS.values():
        _wake_events[task.name].set()
        _start_loop(task.name, partial(_run, task), task.every_s)


def take_woken() -> list[str]:
    """For a process that runs no tasks itself, and must pass the calls on to the one that does."""
    woken = [] if settings.REDIS_URL else list(_wake_events)
    for name in woken:
        del _wake_events[name]
    return woken


def wake_now(name: str) -> None:
    _wake_events[name].set()
    if settings.REDIS_URL:
        _start_messenger(name, os.getpid())


@cache
def _start_messenger(name: str, process_id: int) -> None:
    """One thread per task and process talks to Redis, so that no write waits for it."""
    _start_loop(name, partial(_send, name), None)


def _start_loop(name: str, action: Callable[[], None], every_s: float | None) -> None:
    def loop() -> None:
        while True:
            _wake_events[name].wait(every_s)
            _wake_events[name].clear()
            try:
                action()
            except Exception:
                logger.exception("The task %s failed and will be tried again", name)
            time.sleep(PAUSE_S)

    threading.Thread(target=loop, name=name, daemon=True).start()


def _run(task: PeriodicTask) -> None:
    close_old_connections()
    task.run()


def _send(name: str) -> None:
    from kombu.exceptions import OperationalError

    from fleet.platform.broker import app

    try:
        app.send_task("fleet.run_chore", args=(name,), expires=60)
    except OperationalError as error:
        logger.warning("Redis is unreachable (%s); %s waits for the next sweep", error, name)
