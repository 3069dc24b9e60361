"""Celery's one task. The work itself is in `fleet.platform.background`, which also runs without Celery."""

from fleet.config.celery import app
from fleet.platform.background import PERIODIC_TASKS


@app.task(name="fleet.run_chore")
def run_chore(name: str) -> None:
    PERIODIC_TASKS[name].run()
