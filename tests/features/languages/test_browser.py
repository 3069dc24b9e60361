import pytest
from django.conf import settings
from django.utils import translation
from playwright.sync_api import expect

from fleet.features.jobs.models import Failure
from tests.factories import add
from tests.features.languages.reading import Proofreader
from tests.features.workshop.helpers import at, fresh, van
from tests.fixtures.browser import PHONE, log_in
from tests.fixtures.people import make_user
from tests.translations import CATALOGUES
from tests.ui.pages.inspecting import reading_faults

pytestmark = pytest.mark.slow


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
        assert reading_faults(page, proofreader) == [], page.url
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
    assert reading_faults(page, proofreader) == []

    page.goto(f"{live_server.url}/release-board/")
    expect(page.locator("#off-line")).to_contain_text(f"{said('Brakes')}: Скрегіт")
    press("link", "Open job")
    expect(page.get_by_label(said("System"))).to_have_value(said("Brakes"))
    page.get_by_label(said("Odometer")).fill("29 950")
    page.get_by_label(said("Part"), exact=True).select_option(label="Колодка")
    page.get_by_label(said("Cost")).fill("1 234,5")
    press("button", "Close the job")
    expect(page.locator("[data-message]")).to_contain_text("В-7")
    assert reading_faults(page, proofreader) == []

    job = Failure.objects.latest("pk")
    assert (job.system.name, job.odometer_km, job.lines.get().cost) == ("Brakes", 29_950, 1234.5)
    page.goto(f"{live_server.url}/shop/jobs/{job.pk}/")
    expect(page.get_by_label(said("Cost")).first).to_have_value("1234,5")
