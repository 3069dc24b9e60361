"""The Celery application: `celery -A fleet.config.celery worker`, and likewise `beat`."""

import logging
from typing import Any

from celery import Celery, signals
from django.conf import settings
from django.db import connections

from fleet.config.environment import load_settings

load_settings()

from fleet.platform.broker import app  # noqa: E402 (it needs the settings)

logger = logging.getLogger(__name__)
_migrations_at_start: set[str] = set()


# Celery only logs an `Exception` from a signal's receiver, so these raise `SystemExit`.
@signals.beat_init.connect
def require_redis(**_: Any) -> None:
    if not settings.REDIS_URL:
        raise SystemExit(
            "Cannot start: Celery needs REDIS_URL, such as redis://host:6379/0. Set it, or run `serve`."
        )


@signals.worker_init.connect
def prepare_database(**_: Any) -> None:
    require_redis()
    try:
        from fleet.management.installation import prepare_or_exit
        from fleet.platform.backup.schema import applied_migrations

        prepare_or_exit()
        _migrations_at_start.update(applied_migrations())
    except Exception as error:
        logger.exception("The database could not be prepared")
        raise SystemExit(1) from error
    connections.close_all()  # the worker is about to fork


def stop_if_outdated(worker_name: str) -> bool:
    """Whether a newer version has migrated the database under this worker, which then ends."""
    from fleet.platform.backup.schema import applied_migrations

    if not _migrations_at_start or _migrations_at_start.issuperset(applied_migrations()):
        return False
    logger.critical("A newer version has changed the database. This worker stops; start that version's.")
    app.control.shutdown(destination=[worker_name])
    return True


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
