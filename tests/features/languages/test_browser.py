from pathlib import Path

import pytest
from django.conf import settings
from django.utils import translation
from playwright.sync_api import expect

from fleet.features.jobs.models import Failure
from fleet.platform.models.people import User
from tests.factories import add
from tests.features.languages.reading import Proofreader
from tests.features.workshop.helpers import at, fresh, van
from tests.fixtures.browser import DESKTOP, PHONE, log_in
from tests.fixtures.people import make_user
from tests.translations import CATALOGUES

pytestmark = pytest.mark.slow
READ_PAGE = (Path(__file__).parent / "read_page.js").read_text()
CHARTS_FIT = """() => [...document.querySelectorAll("[data-chart]")].every((chart) =>
    "drawn" in chart.dataset &&
    (!chart.offsetWidth || Math.abs(chart._fullLayout.width - chart.clientWidth) < 2))"""
# What the people of `tests.world` have typed.
TYPED = (
    r"=1\+1.*?(Іржа|…|$)( c0nfidential)?( [a-z]+)?",
    r"c0nfidential( [a-z]+)?",
    "replace alternator|radiator leaking",
)


def faults_of(page, proofreader):
    page.wait_for_function(CHARTS_FIT)
    seen = page.evaluate(READ_PAGE)
    faults = [f"cut: {text}" for text in seen["cut"] if "=1+1" not in text] + ["overflows"] * seen[
        "overflows"
    ]
    return faults + [fault for text in seen["texts"] if proofreader for fault in proofreader.faults(text)]


def test_every_page_in_each_language_on_a_desktop_and_a_phone(page, live_server, every_page):
    client, addresses = every_page
    log_in(page, live_server.url, client.user.username)
    sizes, faults = [DESKTOP, PHONE], {}
    for language, _name in settings.LANGUAGES:
        User.objects.update(language=language)
        proofreader = Proofreader(language, TYPED) if language in CATALOGUES else None
        for address in addresses:
            page.goto(live_server.url + address)
            assert page.get_attribute("html", "lang") == language, address
            for size in sizes:
                page.set_viewport_size(size)
                for fault in faults_of(page, proofreader):
                    faults.setdefault((language, fault[:200]), f"{address} at {size['width']}")
            sizes.reverse()  # the next page opens at the size that this one ended with
    assert not faults, "\n".join(f"{language} {where}: {what}" for (language, what), where in faults.items())


@pytest.mark.parametrize("language", CATALOGUES)
def test_a_mechanics_day_on_a_phone(page, live_server, transactional_db, language):
    add("components", name="Колодка")
    vehicle = van("В-7", read=-1, model="Фургон", depot="Північ")
    add("failures", vehicle="В-7", system="Brakes", occurred_at=at(-90), restored_at=at(-89))
    fresh()
    mechanic, proofreader = make_user("mechanic", "Північ"), Proofreader(language)

    def said(english):
        with translation.override(language):
            return translation.gettext(english)

    def press(role, english):
        assert faults_of(page, proofreader) == [], page.url
        page.get_by_role(role, name=said(english)).click()

    page.set_viewport_size(PHONE)
    page.goto(f"{live_server.url}/login/")
    page.get_by_role("button", name=dict(settings.LANGUAGES)[language]).click()
    expect(page.get_by_role("button", name=said("Log in"))).to_be_visible()
    log_in(page, live_server.url, mechanic.username)

    page.goto(f"{live_server.url}/shop/")
    press("link", "Report a breakdown")
    page.get_by_label(said("Vehicle's code or plate")).fill("в-7")
    page.get_by_label(said("System")).fill(said("Brakes").lower())
    page.get_by_label(said("Symptom")).fill("Скрегіт")
    press("button", "Report it")
    page.wait_for_url(f"**/shop/vehicles/{vehicle.pk}/")
    assert faults_of(page, proofreader) == []

    page.goto(f"{live_server.url}/release-board/")
    expect(page.locator("#off-line")).to_contain_text(f"{said('Brakes')}: Скрегіт")
    press("link", "Open job")
    expect(page.get_by_label(said("System"))).to_have_value(said("Brakes"))
    page.get_by_label(said("Odometer")).fill("29 950")
    page.get_by_label(said("Part"), exact=True).select_option(label="Колодка")
    page.get_by_label(said("Cost")).fill("1 234,5")
    press("button", "Close the job")
    expect(page.locator("[data-message]")).to_contain_text("В-7")
    assert faults_of(page, proofreader) == []

    job = Failure.objects.latest("pk")
    assert (job.system.name, job.odometer_km, job.lines.get().cost) == ("Brakes", 29_950, 1234.5)
    page.goto(f"{live_server.url}/shop/jobs/{job.pk}/")
    expect(page.get_by_label(said("Cost")).first).to_have_value("1234,5")
