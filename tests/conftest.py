import gc
import os

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.fixtures.people",
    "tests.fixtures.processes",
    "tests.fixtures.browser",
    "tests.fixtures.remote",
    "tests.fixtures.mail",
]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

_DATABASE_FIXTURES = {"db", "transactional_db", "installation"}
_BROWSER_FIXTURES = {"browser"}
# Where the two databases differ: SQL of our own, locks and constraints. The first also opens every page.
_REPEATED = (
    "tests/access/test_text_stays_text.py",
    "tests/alerts/test_checks.py",
    "tests/analysis/",
    "tests/backup/test_backup.py",
    "tests/fleet/",
    "tests/health/test_merges.py",
    "tests/importing/test_killed.py",
    "tests/importing/test_rules.py",
    "tests/promises/",
    "tests/records/test_services.py",
    "tests/telematics/",
    "tests/workshop/test_plans.py",
)


def pytest_collection_modifyitems(config, items):
    """The run on PostgreSQL repeats some tests, unless others are named on the command line."""
    if not os.environ.get("TEST_DATABASE_URL") or config.getoption("keyword") or config.args != ["tests"]:
        return
    items[:] = [
        item
        for item in items
        if _uses_database(item)
        and not _BROWSER_FIXTURES & set(item.fixturenames)
        and item.nodeid.startswith(_REPEATED)
    ]


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk the libraries and every test


def _uses_database(item: pytest.Item):
    return item.get_closest_marker("django_db") or _DATABASE_FIXTURES & set(item.fixturenames)
