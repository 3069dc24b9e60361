"""The Celery application, as far as sending a task needs it. `fleet.config.celery` adds the rest.

Celery imports this before Django is set up, so it stands outside `background`, which needs the models.
"""

import os
from urllib.parse import parse_qsl, urlencode

from celery import Celery
from django.conf import settings


def _verified(url: str) -> str:
    """Left alone, Celery would accept any certificate. One option in the URL hides all that are set apart."""
    if not url.startswith("rediss://"):
        return url
    address, _mark, query = url.partition("?")
    options = {
        "ssl_cert_reqs": "required",
        "ssl_ca_certs": settings.FLEET_CA_BUNDLE,
        **dict(parse_qsl(query)),
    }
    if options["ssl_cert_reqs"] not in ("none", "CERT_NONE"):
        options.setdefault("ssl_check_hostname", "true")
    return f"{address}?{urlencode({name: value for name, value in options.items() if value})}"


app = Celery("fleet", include=["fleet.tasks"])
app.conf.update(
    broker_url=_verified(settings.REDIS_URL),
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
