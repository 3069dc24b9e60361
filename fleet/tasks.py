"""Celery's one task. The work itself is in `fleet.background`, which also runs without Celery."""

from fleet.background import chores
from fleet.config.celery import app


@app.task(name="fleet.run_chore")
def run_chore(name: str) -> None:
    chores()[name].run()
