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


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Adds the marks that follow from a test's fixtures, before `-m` selects."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        if "migrated_postgres" in item.fixturenames:  # `make test` needs no second database
            item.add_marker("slow")
    yield
    if all(item.get_closest_marker("slow") for item in items):  # the longest first, or a core ends up idle
        items.sort(key=lambda item: "browser" not in item.fixturenames)


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk the libraries and every test
