import signal
import sys
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.core.servers.basehttp import get_internal_wsgi_application

from fleet.features.accounts.services.people import first_account_path
from fleet.features.demo import generator
from fleet.features.demo.extras.replacement import add_replacement_plan
from fleet.features.demo.models import Simulation
from fleet.features.demo.storing import SIMULATOR
from fleet.features.demo.visitor import visitor, visitor_path
from fleet.management.base import FleetCommand
from fleet.management.secrets import warn_of_missing_key
from fleet.platform.background import PERIODIC_TASKS, start_threads
from fleet.platform.serving.server import listen

_EVERY_ADDRESS = ("0.0.0.0", "::", "*")
_DEMO_DEFAULTS: dict[str, Any] = {"size": generator.SIZE, "years": generator.YEARS, "seed": generator.SEED}


class Command(FleetCommand):
    help = "Runs the production web server and, unless REDIS_URL is set, the background work."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False  # the settings look for --demo, spelt out
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--demo", action="store_true", help="open a simulated fleet")
        parser.add_argument("--size", type=int, help=f"vehicles of a new demo (default {generator.SIZE})")
        parser.add_argument("--years", type=float, help=f"its history (default {generator.YEARS:g})")
        parser.add_argument("--seed", type=int, help=f"its random seed (default {generator.SEED})")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        chosen = {name: options[name] for name in _DEMO_DEFAULTS if options[name] is not None}
        if (demo or chosen) and not settings.FLEET_DEMO:
            raise CommandError("Start a simulated fleet with: fleet-reliability serve --demo")
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        server = _listen(host, port)  # first, so that a taken port is reported at once
        address = _address(host, getattr(server, "effective_port", port))
        if settings.FLEET_DEMO:
            self._prepare_demo(chosen)
        warn_of_missing_key()
        if not settings.REDIS_URL:
            start_threads()
        self._say(f"Fleet Reliability is at {address}/")
        if settings.FLEET_DEMO:
            self._say(f"Open the simulated fleet with this link: {address}{visitor_path()}")
        elif path := first_account_path():
            self._say(f"Create the first account with this one-time link: {address}{path}")
        server.run()

    def _prepare_demo(self, chosen: dict[str, Any]) -> None:
        stored = Simulation.objects.values(*_DEMO_DEFAULTS).first()
        if stored and {**stored, **chosen} != stored:
            raise CommandError(
                f"Another demo is in {settings.FLEET_DATA_DIR}. Delete that folder to make a new one."
            )
        generator.generate(**{**_DEMO_DEFAULTS, **(stored or chosen)}, progress=self._show_progress)
        visitor()
        if recompute := PERIODIC_TASKS.get("recompute"):  # so that the first page has its figures
            recompute.run()
            add_replacement_plan(SIMULATOR)

    def _show_progress(self, done: int, size: int) -> None:
        self._say(f"Simulated {done} of {size} vehicles")

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _listen(host: str, port: int) -> Any:
    if not 0 <= port <= 65535:
        raise CommandError("--port must lie between 0 and 65535.")
    if host not in _EVERY_ADDRESS:
        settings.ALLOWED_HOSTS.append(_in_url(host))
    try:
        return listen(get_internal_wsgi_application(), host, port)
    except (OSError, ValueError) as error:
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another --port.") from error


def _address(host: str, port: int) -> str:
    return settings.FLEET_URL or f"http://{'localhost' if host in _EVERY_ADDRESS else _in_url(host)}:{port}"


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host
