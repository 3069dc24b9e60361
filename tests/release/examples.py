"""What is done with each block of the manual. A block is known by its page and a piece of its text."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Run:
    """The block must succeed. The page's named files, such as `vehicles.csv`, lie in its folder."""

    states: tuple[str, ...] = ()  # in the page's text, and so in the output
    prints: tuple[str, ...] = ()  # in the output only
    given: dict[str, dict] = field(default_factory=dict)  # a record to add first, by route
    then: str = ""  # more code, run after the block's
    serves: str = ""  # it ends by starting a server, which must show its login page at this address


@dataclass(frozen=True)
class NotRun:
    reason: str


_DOCKER = NotRun("CI has no Docker.")
_DRILLED = NotRun("tests/drills runs the three on PostgreSQL and Redis.")
_BENCHMARK = NotRun("A benchmark takes minutes.")
_SIGNED = """
import django, os
os.environ["DJANGO_SETTINGS_MODULE"] = "fleet.config.settings"
django.setup()
from fleet.features.notifications.transports import signature

for age_s, body in ((0, b"{}"), (0, b"altered"), (400, b"{}")):
    secret, at = "whsec_c2VjcmV0", str(int(time.time()) - age_s)
    signed = signature(secret, "m", at, b"{}")
    print(is_genuine(secret, {"webhook-id": "m", "webhook-timestamp": at, "webhook-signature": signed}, body))
"""

# They run in this order on one installation, which is empty at first.
EXAMPLES = {
    ("importing.md", "fuel_card.csv"): Run(
        states=("2 rows: 2 added", "3 rows: 3 added"), prints=("work_orders.csv is undone",)
    ),
    ("api.md", "create_token"): Run(states=('"alpha_t": 0.7',)),
    ("importing.md", "export_records"): Run(then="cat failures.csv", prints=("B-101,2025-03-10",)),
    ("costs.md", "card.csv"): Run(prints=("T17,2025-04-08,Diesel,279,",)),
    ("access.md", "create_token"): Run(),
    ("telematics.md", "create_token"): Run(),
    ("telematics.md", "/telemetry/ -d"): Run(prints=('"stored": 1', '"kept": 1', '"rejected": []')),
    ("signals.md", "samples.csv"): Run(prints=("New records: samples 3", ",Coolant,88.5")),
    ("signals.md", "/telemetry/series/"): Run(prints=('"stored": 3', '"rejected": []')),
    ("workshop.md", "service-plans/"): Run(prints=('"includes": ["Minor service"]',)),
    ("part-life.md", "component-life/"): Run(
        given={"components/": {"name": "Brake pads"}},
        states=("failures", "suspensions", "left_out", "pattern", "replacement", "reason"),
    ),
    ("forecasts.md", "spares/"): Run(states=("as_of", "reason")),
    ("workbench.md", "methods/fit_life/"): Run(prints=('"shape": 2.96…',)),
    ("workbench.md", ">>> from reliability_core"): Run(),
    ("workbench.md", "def lining_life"): Run(),
    ("alerts.md", "def is_genuine"): Run(then=_SIGNED, prints=("True False False",)),
    ("backup.md", "FLEET_DATA_DIR=copy"): Run(prints=("Restored 2 vehicles",)),
    ("backup.md", "export DATABASE_URL"): Run(prints=("Restored 2 vehicles",)),
    ("settings.md", "--host"): Run(serves="http://garage.lan"),
    ("access.md", "check --deploy"): Run(serves="https://fleet.example.org", prints=("no issues",)),
    ("access.md", "proxy_pass"): NotRun("CI has no nginx; the example above it is sent the same headers."),
    ("backup.md", "docker compose"): _DOCKER,
    ("operating.md", "docker compose"): _DOCKER,
    ("operating.md", "python3 -m venv"): NotRun("It downloads every library; see test_installed.py."),
    ("operating.md", "gunicorn -c"): _DRILLED,
    ("README.md", "gunicorn -c"): _DRILLED,
    ("README.md", "make demo"): NotRun("`make` downloads every library, into the checkout."),
    ("architecture.md", "the one write path"): NotRun("It is a diagram."),
    ("architecture.md", "class Wash"): NotRun("test_new_subject.py builds it in a copy of the source."),
    ("accuracy.md", "benchmarks.demo_recovery"): _BENCHMARK,
    ("accuracy.md", "benchmarks.forecast_accuracy"): NotRun("Its data may not be redistributed."),
}
