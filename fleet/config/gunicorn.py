"""The web server of the container: `gunicorn -c python:fleet.config.gunicorn`."""

import os
from typing import Any

from fleet.platform.serving.server import KEEP_ALIVE_S, THREADS
from fleet.platform.serving.server import post_request as post_request

wsgi_app = "fleet.config.wsgi:application"
bind = "127.0.0.1:8000"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
threads = THREADS
keepalive = KEEP_ALIVE_S
preload_app = True
control_socket_disable = True


def on_starting(server: Any) -> None:
    from django.conf import settings
    from django.db import connections

    from fleet.features.accounts.services.people import first_account_path
    from fleet.management.installation import prepare_or_exit

    if not settings.REDIS_URL:
        raise SystemExit("Without REDIS_URL nothing would update the figures. Set it, or run `serve`.")
    prepare_or_exit()
    if path := first_account_path():
        address = settings.FLEET_URL or f"http://localhost:{server.address[0][1]}"
        print(f"Create the first account with this one-time link: {address}{path}", flush=True)
    connections.close_all()
