"""The Celery application: `celery -A fleet.config.celery worker`, and likewise `beat`."""

import os
from typing import Any

from celery import Celery, signals
from django.db import connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.config.settings")

from fleet.platform.broker import app


@signals.worker_init.connect
def prepare_database(**_: Any) -> None:
    from fleet.management.installation import prepare

    prepare()
    connections.close_all()  # the worker is about to fork


@app.on_after_finalize.connect
def schedule_tasks(sender: Celery, **_: Any) -> None:
    """Beat sweeps for whatever a lost message or a killed worker left undone."""
    import django

    django.setup()
    from fleet.platform.background import PERIODIC_TASKS

    for task in PERIODIC_TASKS.values():
        sender.add_periodic_task(
            task.every_s,
            sender.signature("fleet.run_chore", args=(task.name,)),
            name=task.name,
            expires=max(task.every_s, 30),
        )
