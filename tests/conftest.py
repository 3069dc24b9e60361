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
# Long tests of what does not depend on the database. Every page and route still runs on PostgreSQL, in
# test_text_stays_text.py and test_openapi.py.
_NOT_REPEATED = (
    "tests/access/test_every_route.py",
    "tests/demo/",
    "tests/forecasts/",
    "tests/importing/test_real_files.py",
    "tests/insight/",
    "tests/pages/",
    "tests/records/test_admin.py",
    "tests/workbench/",
)


def pytest_collection_modifyitems(config, items):
    """The run on PostgreSQL repeats the tests that use a database and no browser, or all that are named."""
    if not os.environ.get("TEST_DATABASE_URL") or config.getoption("keyword") or config.args != ["tests"]:
        return
    items[:] = [
        item
        for item in items
        if _uses_database(item)
        and not _BROWSER_FIXTURES & set(item.fixturenames)
        and not item.nodeid.startswith(_NOT_REPEATED)
    ]


def _uses_database(item: pytest.Item):
    return item.get_closest_marker("django_db") or _DATABASE_FIXTURES & set(item.fixturenames)
