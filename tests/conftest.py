import gc

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.fixtures.people",
    "tests.fixtures.processes",
    "tests.fixtures.browser",
    "tests.fixtures.remote",
    "tests.fixtures.network",
    "tests.fixtures.mail",
    "tests.fixtures.example",
    "tests.fixtures.pumps",
    "tests.fixtures.pages",
]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    """Adds the marks that follow from a test's fixtures."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if "migrated_postgres" in item.fixturenames:  # `make test` needs no second database
            item.add_marker("slow")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk the libraries and every test
