"""The Celery application: `celery -A fleet.config.celery worker`, and likewise `beat`."""

import os
from typing import Any

from celery import Celery, signals
from django.conf import settings
from django.db import connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fleet.config.settings")

app = Celery("fleet", include=["fleet.tasks"])
app.conf.update(
    broker_url=settings.REDIS_URL,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 2},
    beat_schedule_filename=str(settings.FLEET_DATA_DIR / "beat-schedule"),
    beat_sync_every=10,  # the container's health check looks at the age of that file
    task_ignore_result=True,
    task_publish_retry=False,
    worker_concurrency=max(os.cpu_count() or 1, 4),  # an import or a slow feed must not take the last one
    worker_prefetch_multiplier=1,
)


@signals.worker_init.connect
def prepare_database(**_: Any) -> None:
    from fleet.management.installation import prepare

    prepare()
    connections.close_all()  # the worker is about to fork


@app.on_after_finalize.connect
def schedule_chores(sender: Celery, **_: Any) -> None:
    """Beat sweeps for whatever a lost message or a killed worker left undone."""
    import django

    django.setup()
    from fleet.platform.background import periodic_tasks

    for chore in periodic_tasks().values():
        sender.add_periodic_task(
            chore.every_s,
            sender.signature("fleet.run_chore", args=(chore.name,)),
            name=chore.name,
            expires=max(chore.every_s, 30),
        )
