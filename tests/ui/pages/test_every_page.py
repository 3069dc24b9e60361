"""Chromium opens every page in each language. In English it also runs axe-core."""

import pytest
from django.db import transaction
from playwright.sync_api import expect

from fleet.features.accounts.services.tokens import create_token
from fleet.platform.access import Actor
from fleet.platform.models.people import User
from tests.factories import add
from tests.fixtures.browser import log_in
from tests.fixtures.people import make_user
from tests.translations import CATALOGUES
from tests.ui.pages import visits
from tests.ui.pages.inspecting import RULES_OF_LOOKS, Walk, violations

pytestmark = pytest.mark.slow


@pytest.fixture(params=[["en-gb"], list(CATALOGUES)], ids="-".join)
def languages(request):
    return request.param


@pytest.fixture
def walk(request, page, live_server, transactional_db, languages, settings, tmp_path):
    settings.FLEET_DATA_DIR = tmp_path
    return Walk(page, live_server.url, request.getfixturevalue("axe") if "en-gb" in languages else None)


def undone(pages):
    """So that the next language finds the same installation."""
    with transaction.atomic():
        pages = list(pages)
        transaction.set_rollback(True)
    return pages


def test_the_pages_of_a_fleet(walk, languages, live_server, every_page):
    client, addresses = every_page
    session = {"name": "sessionid", "value": client.cookies["sessionid"].value, "url": live_server.url}
    walk.page.context.add_cookies([session])
    for language in languages:
        User.objects.update(language=language)
        walk.through([(address, client.get(address).text) for address in addresses], language)
        walk.through(undone(visits.daily_work(language)), language)
    assert not walk.faults, walk.report()


@pytest.mark.parametrize(
    "pages", [visits.before_login, visits.errors, visits.first_steps, visits.calculators]
)
def test_the_pages_that_need_no_fleet(walk, languages, pages):
    for language in languages:
        walk.through(undone(pages(language)), language)
    assert not walk.faults, walk.report()


def test_the_api_page_tries_a_route_and_is_accessible(page, live_server, transactional_db, axe):
    add("vehicles", code="B-7", initial_odometer_km=1234)  # axe-core does not judge a single digit
    log_in(page, live_server.url, make_user("viewer").username)
    page.goto(f"{live_server.url}/api/v1/docs/#/vehicles/vehicles_list")
    page.evaluate(axe)
    page.click(".btn.authorize", timeout=180_000)  # the schema is built, then parsed
    page.fill(".modal-ux input", create_token(Actor.system(), name="try", role="viewer"))
    page.click(".modal-ux .authorize")
    page.click(".modal-ux .btn-done")
    page.click(".btn.execute")
    expect(page.locator(".live-responses-table")).to_contain_text("B-7")
    page.add_style_tag(content="* { transition: none !important; animation: none !important }")
    faults = violations(page)
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_contain_class("dark-mode")
    faults += violations(page, RULES_OF_LOOKS)
    assert not faults, "\n".join(faults)


def test_a_walk_finds_what_it_looks_for(page, live_server, transactional_db, axe):
    spoiled = """<input><button style="width: 3rem; white-space: nowrap">Зберегти все</button>
        <p style="color: light-dark(black, #333)">Save</p><p style="width: 30rem">5 відмови</p></main>"""
    address, markup = visits.seen(visits.visitor("uk").get("/login/"))
    walk = Walk(page, live_server.url, axe)
    walk.through([(address, markup.replace("</main>", spoiled))], "uk")
    kinds = {fault.partition(":")[0] for fault in walk.faults}
    assert kinds == {"label", "color-contrast", "cut", "English", "plural", "wider than the screen"}
