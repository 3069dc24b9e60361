"""Celery's one task. The work itself is in `fleet.platform.background`, which also runs without Celery."""

from fleet.config.celery import app, stop_if_outdated
from fleet.platform.background import PERIODIC_TASKS


@app.task(name="fleet.run_chore")
def run_chore(name: str) -> None:
    if not stop_if_outdated(run_chore.request.hostname):
        PERIODIC_TASKS[name].run()
