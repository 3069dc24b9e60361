import signal
import sys
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from fleet.background import start_threads
from fleet.management.base import FleetCommand

THREADS = 8


class Command(FleetCommand):
    help = "Runs the production web server and, unless REDIS_URL is set, the background work."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--demo", action="store_true", help="open a simulated fleet")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        try:
            server = create_server(get_wsgi_application(), host=host, port=port, threads=THREADS)
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another --port.") from error
        if not settings.REDIS_URL:
            start_threads()
        self.stdout.write(f"Fleet Reliability is at http://{host}:{port}/")
        self.stdout.flush()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        server.run()
