"""The Celery application, as far as sending a task needs it. `fleet.config.celery` adds the rest.

Celery imports this before Django is set up, so it stands outside `background`, which needs the models.
"""

import os
import ssl

from celery import Celery
from django.conf import settings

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
if settings.REDIS_URL.startswith("rediss://"):  # left alone, Celery would accept any certificate
    app.conf.broker_use_ssl = {
        "ssl_cert_reqs": ssl.CERT_REQUIRED,
        "ssl_check_hostname": True,
        "ssl_ca_certs": settings.FLEET_CA_BUNDLE or None,
    }
