"""A form that is saved after someone else has changed its values, the units or the zone."""

import re
from datetime import UTC, datetime

import pytest
from django.forms import modelform_factory
from django.http import HttpResponse

from fleet.features.alerts.models import AlertRules, Target
from fleet.features.alerts.services import change_rules, set_target
from fleet.features.forecasts.services import set_need, visible_needs
from fleet.features.jobs.models import Failure
from fleet.features.notifications.models import Channel
from fleet.features.notifications.services import save_channel
from fleet.features.parts.models import Component
from fleet.features.parts.services import set_replacement_costs
from fleet.features.planning.services import save_plan
from fleet.features.telematics.models.feeds import Feed
from fleet.features.telematics.services.feeds import save_feed
from fleet.platform.models.names import Depot
from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add, edit
from tests.fixtures.people import make_user
from tests.records.forms import form_on, forms_on

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]


@pytest.fixture
def stored():
    vehicle = add("vehicles", code="A", depot="North")
    return {
        "north": vehicle.depot.pk,
        "south": add("vehicles", code="B", depot="South").depot.pk,
        "vehicle": vehicle.pk,
        "job": add("failures", vehicle="A", occurred_at="2025-01-01", odometer_km=1000, cost=1).pk,
        "plan": save_plan({"kind": "Oil", "every_km": 5000}, SYSTEM).pk,
        "channel": save_channel(Channel(name="Shop", medium="email", address="a@depot.invalid"), SYSTEM).pk,
        "feed": save_feed(
            Feed(name="F", url="https://provider.invalid/1", secret="s", enabled=False), SYSTEM
        ).pk,
        "person": make_user("viewer").pk,
    }


@pytest.mark.parametrize(
    ("url", "mine", "theirs"),
    [
        ("/alerts/rules/", "fleet-alpha_t", "depot{north}-alpha_t"),
        ("/alerts/rules/", "fleet-alpha_t", "fleet-alpha_b"),
        ("/alerts/rules/", "silent_hours", "readiness_days"),
        ("/readiness-outlook/needs/", "depot_{north}", "depot_{south}"),
        ("/plans/{plan}/", "every_km", "every_days"),
        ("/notifications/{channel}/", "depot", "name"),
        ("/people/{person}/", "first_name", "last_name"),
        ("/feeds/{feed}/", "scope", "name"),
        ("/settings/", "name", "repeat_repair_days"),
        ("/shop/jobs/{job}/", "cause", "lines-0-cost"),
        ("/shop/jobs/{job}/", "lines-0-cost", "description"),
        ("/admin/fleet/failure/{job}/change/", "cause", "lines-0-cost"),
        ("/admin/fleet/vehicle/{vehicle}/change/", "vin", "plate"),
    ],
)
def test_a_stale_form_keeps_the_others_value_and_asks_before_replacing_it(person, stored, url, mine, theirs):
    url, mine, theirs = (each.format(**stored) for each in (url, mine, theirs))
    first, second, third = (person("administrator") for _ in range(3))
    opened = [form_on(client.get(url)) for client in (first, second, third)]
    value = str(stored["north"]) if mine == "depot" else "50"

    def now(name):
        return form_on(first.get(url))[name].removesuffix(".0")

    assert first.post(url, opened[0] | {theirs: "60"}).status_code == 302
    assert "their values are kept" in second.post(url, opened[1] | {mine: value}, follow=True).text
    assert (now(mine), now(theirs)) == (value, "60")

    asked = third.post(url, opened[2] | {theirs: "70"})
    assert re.search("Someone else changed this to “(Cost: )?60”", asked.text)
    assert now(theirs) == "60"
    assert third.post(url, form_on(asked)).status_code == 302
    assert (now(mine), now(theirs)) == (value, "70")


def test_ticks_and_a_depot_that_the_stale_page_never_had_are_kept(person, stored):
    client = person()
    (rules,) = [form for form in forms_on(client.get("/alerts/rules/")) if "kinds" in form.values]
    needs = form_on(client.get("/readiness-outlook/needs/"))
    add("vehicles", code="C", depot="West")
    west = Depot.objects.get(name="West")
    set_target(west, SYSTEM, alpha_t=0.9, alpha_b=None)
    set_need(west, 3, SYSTEM)
    change_rules(SYSTEM, muted=["readiness"])
    assert client.post("/alerts/rules/", rules.values).status_code == 302
    assert client.post("/readiness-outlook/needs/", needs).status_code == 302
    assert (Target.objects.get().alpha_t, AlertRules.load().muted) == (0.9, ["readiness"])
    assert visible_needs(SYSTEM)[west] == 3


def test_a_value_that_a_model_form_proposes_is_saved_untouched(stored):
    form_class = modelform_factory(Failure, fields=["cause"])
    page = form_class(instance=Failure.objects.get(), initial={"cause": "Worn"})
    sent = form_on(HttpResponse(str(page["cause"])))
    assert form_class(sent, instance=Failure.objects.get()).save(commit=False).cause == "Worn"


def test_a_line_that_another_removed_does_not_shift_into_mine(person, stored):
    client, url = person(), f"/admin/fleet/failure/{stored['job']}/change/"
    job = edit(Failure.objects.get(), lines=[{"cost": 1}, {"cost": 2}])
    opened = form_on(client.get(url))
    edit(job, lines=[{"cost": 2}])
    assert "Someone else changed" in client.post(url, opened | {"lines-0-labour_hours": "3"}).text
    assert client.post(url, opened | {"cause": "mine"}).status_code == 302
    assert [(line.cost, line.labour_hours) for line in job.lines.all()] == [(2, None)]


@pytest.mark.parametrize("url", ["/shop/jobs/{job}/", "/admin/fleet/failure/{job}/change/"])
@pytest.mark.parametrize(("typed", "km"), [({}, 1000), ({"odometer_km": "1200"}, 1200)])
def test_a_form_opened_in_km_means_km(person, stored, url, typed, km):
    client, url = person(), url.format(**stored)
    opened = form_on(client.get(url))
    change_settings(SYSTEM, distance_unit="miles")
    refused = client.post(url, opened | typed | {"engine_hours": "many"})
    assert "(km)" in refused.text
    assert client.post(url, form_on(refused) | {"engine_hours": ""}).status_code == 302
    assert Failure.objects.get().odometer_km == km


def test_a_form_opened_in_one_zone_keeps_its_times_and_its_dates(person, stored, settings):
    settings.FLEET_TIME_ZONE = ""
    client, url = person(), f"/admin/fleet/failure/{stored['job']}/change/"
    opened = form_on(client.get(url))
    change_settings(SYSTEM, time_zone="Asia/Tokyo")
    typed = {"started_at_0": "2024-12-30", "finished_at_0": "2025-01-05", "finished_at_1": "10:00"}
    assert client.post(url, opened | typed).status_code == 302
    job = Failure.objects.get()
    assert (job.started_at, job.date_only) == (datetime(2024, 12, 29, 15, tzinfo=UTC), True)
    assert job.finished_at == datetime(2025, 1, 5, 10, tzinfo=UTC)


def test_costs_are_saved_as_typed_with_the_filters_and_beside_anothers(person, stored):
    pad, client = add("components", name="Pad"), person()
    page = f"/components/{pad.pk}/replacement/?depot=North&law=lognormal"

    def press(form, button, **typed):
        return client.post(form.action, form.values | typed | {button: ""})

    def costs():
        return Component.objects.values_list("planned_cost", "failure_cost").get()

    (form,) = [each for each in forms_on(client.get(f"{page}&planned_cost=5")) if "stretch" in each.values]
    assert (press(form, "calculate", planned_cost="6").url, costs()) == (
        f"{page}&planned_cost=6",
        (None, None),
    )
    set_replacement_costs(pad, SYSTEM, planned_cost=None, failure_cost=900)
    assert "Someone else changed" in press(form, "save", failure_cost="800").text
    assert (press(form, "save", planned_cost="7,50").url, costs()) == (page, (7.5, 900))
