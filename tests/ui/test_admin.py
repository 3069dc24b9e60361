import re
from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.features.jobs.models import Failure, System
from fleet.features.meters.models import Reading
from fleet.features.parts.models import Component
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS
from fleet.records.models import Change, StaleMark
from fleet.records.services import delete_record
from fleet.ui.admin import listing
from fleet.ui.admin.site import site
from tests.factories import SYSTEM, add, edit
from tests.records.forms import form_on
from tests.records.samples import add_samples

pytestmark = pytest.mark.django_db


def url(target, action="change"):
    start = f"/admin/fleet/{target._meta.model_name}/"
    return start if isinstance(target, type) else f"{start}{target.pk}/{action}/"


def add_failure(client, **typed):
    form = form_on(client.get(f"{url(Failure)}add/"))
    form |= {"vehicle": Vehicle.objects.get(code="A").pk, "started_at_0": "2025-03-01"}
    return client.post(f"{url(Failure)}add/", form | typed)


def suggestions(client, model, field, term=""):
    query = {"app_label": "fleet", "model_name": model, "field_name": field, "term": term}
    return [each["text"] for each in client.get("/admin/autocomplete/", query).json()["results"]]


def test_every_list_searches_filters_and_sorts(person):
    client = person()
    add_samples()
    assert client.get("/admin/").status_code == 200
    for model in site._registry:
        page = client.get(url(model))
        assert page.context["cl"].result_count or not model.objects.exclude(name="")
        assert client.get(url(model), {"q": "Жук ("}).context["cl"].result_count == 0
        chosen = {spec.expected_parameters()[0]: 1 for spec in page.context["cl"].filter_specs}
        assert client.get(url(model), chosen | {"o": "1.-2"}).status_code == 200
        assert client.get(f"{url(model)}add/").status_code == 200


def test_search_finds_parts_and_ignores_case_in_any_alphabet(person):
    client, job = person(), edit(add_samples()["failures"], description="Течёт масло")
    add("failures", vehicle="A", occurred_at="2025-01-01", restored_at="2025-01-02")
    for query in ({"q": "pad"}, {"q": "a течёт"}, {"open": "yes"}):
        assert list(client.get(url(Failure), query).context["cl"].result_list) == [job]


def test_a_fleet_in_miles_sees_no_km_and_an_untouched_form_changes_nothing(person):
    client = person()
    FleetSettings.objects.update(distance_unit="miles", time_zone="Europe/Kyiv")
    records = add_samples()
    edit(
        records["failures"], description="two\nlines", restored_at="2025-10-26T03:30:07+02:00"
    )  # the later 03:30
    last = Change.objects.latest("pk")
    for name, record in records.items():
        page = client.get(url(record))
        for text in (
            page.text,
            client.get(url(type(record))).text,
            client.get(f"/history/{name}/{record.pk}/").text,
        ):
            assert not re.search(r"\bkm\b|kilomet", re.sub(r"<[^>]*>", " ", text))
        assert client.post(url(record), form_on(page)).status_code == 302
    assert Change.objects.latest("pk") == last
    form = form_on(client.get(url(records["readings"])))
    assert form["odometer_km"] == "767.125"
    client.post(url(records["readings"]), form | {"odometer_km": "1000"})
    assert Reading.objects.get().odometer_km == pytest.approx(1609.344)


def test_a_job_is_entered_with_its_lines_through_the_services(person):
    client, pad = person("mechanic"), add("components", name="Pad")
    add("vehicles", code="A")
    StaleMark.objects.all().delete()
    lines = {
        "lines-TOTAL_FORMS": 3,
        "lines-0-component": pad.pk,
        "lines-0-replaced": "on",
        "lines-2-cost": "-5",
    }
    assert add_failure(client, finished_at_0="2025-03-01", **lines).status_code == 302
    job = Failure.objects.get()
    assert (job.date_only, job.finished_at) == (True, datetime(2025, 3, 2, tzinfo=UTC))
    assert list(job.lines.values_list("replaced", "cost")) == [(True, None), (False, -5)]
    assert (job.origin.door, job.origin.user, StaleMark.objects.exists()) == ("admin", client.user, True)
    client.post(url(job), form_on(client.get(url(job))) | {"lines-TOTAL_FORMS": 1})
    assert job.lines.get().component == pad


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"vehicle": ""}, "vehicle"),
        ({"started_at_0": "", "started_at_1": "10:00"}, "started_at"),
        ({"started_at_0": "0025-01-01"}, "started_at"),
        ({"finished_at_0": "9999-12-31"}, "finished_at"),
        ({"finished_at_1": "10:00"}, "finished_at"),
        ({"finished_at_0": "2025-02-01"}, "finished_at"),
        ({"odometer_km": "-1"}, "odometer_km"),
        ({"engine_hours": "inf"}, "engine_hours"),
        ({"reference": "taken"}, "reference"),
        ({"lines-0-replaced": "on"}, "lines-0-component"),
    ],
)
def test_bad_input_is_marked_at_its_field_and_stays_typed(person, typed, field):
    add("vehicles", code="A")
    add("failures", vehicle="A", occurred_at="2025-01-01", reference="taken")
    page = add_failure(person(), cause="typed", **typed)
    assert re.findall(r'id="id_([\w-]+)_error"', page.text) == [field]
    assert (form_on(page)["cause"], Failure.objects.count()) == ("typed", 1)


def test_the_second_editor_is_told_what_changed_and_keeps_the_typing(person):
    client, job = person(), add_samples()["failures"]
    form = form_on(client.get(url(job))) | {"description": "mine", "lines-0-cost": "99"}
    edit(job, cause="theirs", lines=[{"component": "Disc"}])
    page = client.post(url(job), form)
    assert "Someone else changed this to “Component: Disc" in page.text
    assert Failure.objects.get().description == ""
    assert client.post(url(job), form_on(page)).status_code == 302
    assert (Failure.objects.get().description, Failure.objects.get().lines.get().cost) == ("mine", 99)
    assert Failure.objects.get().cause == "theirs"


def test_typing_survives_the_deletion_of_its_record(person):
    client, job = person(), add_samples()["failures"]
    form = form_on(client.get(url(job))) | {"description": "mine"}
    delete_record(job, SYSTEM)
    page = client.post(url(job), form)
    assert ("Someone else deleted" in page.text, Failure.objects.exists()) == (True, False)
    client.post(page.context["form_url"], form_on(page))
    assert Failure.objects.get().description == "mine"


def test_deleting_keeps_history_and_spares_a_vehicle_with_records(person):
    client, records = person(), add_samples()
    assert "retirement date" in client.post(url(records["vehicles"], "delete"), {"post": "yes"}).text
    assert client.post(url(records["downtime"], "delete"), {"post": "yes"}).status_code == 302
    chosen = {"action": "delete_selected", "index": 0, "_selected_action": records["failures"].pk}
    client.post(url(Failure), form_on(client.post(url(Failure), chosen)))
    assert list(Change.objects.filter(action="deleted").order_by("pk").values_list("kind", flat=True)) == [
        "downtime",
        "failures",
    ]


def test_a_name_is_renamed_with_history_and_deleted_only_when_unused(person):
    client = person()
    add_samples()
    brakes = System.objects.get()
    form = form_on(client.get(url(brakes)))
    client.post(url(brakes), form | {"name": "Braking"})
    assert Change.objects.get(kind="systems").before == {"name": "Brakes"}
    assert "Someone else changed" in person().post(url(brakes), form | {"name": "Stopping"}).text
    (only_depot,) = person("viewer", "South").user.depots.all()
    for used in (brakes, only_depot):
        assert "still in use" in client.post(url(used, "delete"), {"post": "yes"}).text
    unused = Depot.objects.create(name="Unused")
    client.post(url(unused, "delete"), {"post": "yes"})
    assert not Depot.objects.filter(name="Unused").exists()


def test_roles(person, client):
    records, mechanic = add_samples(), person("mechanic")
    assert client.get("/admin/", follow=True).context["title"] == "Log in"
    assert person("viewer").get(url(Failure)).status_code == 403
    may_add = {
        name for name, kind in KINDS.items() if mechanic.get(f"{url(kind.model)}add/").status_code == 200
    }
    shop = {"job_stages", "bookings", "defects", "fittings"}
    assert may_add == {"failures", "maintenance", "downtime", "measurements", *shop}
    assert mechanic.post(url(records["failures"], "delete"), {"post": "yes"}).status_code == 403
    assert mechanic.post(url(records["readings"])).status_code == 403
    assert mechanic.get(url(records["readings"])).url == f"/history/readings/{records['readings'].pk}/"
    assert mechanic.get(url(System.objects.get())).status_code == 200
    assert mechanic.post(url(System.objects.get()), {"name": "x"}).status_code == 403


def test_another_depot_is_absent_from_lists_counts_filters_and_suggestions(person):
    records, stranger = add_samples(), person("manager", "South")
    add("vehicles", code="B", depot="South")
    for name in records.keys() - {"components", "parameters", "signals", "damage_rules"}:
        page = stranger.get(url(type(records[name])))
        assert (page.context["cl"].result_count, "North" in page.text) == (name == "vehicles", False)
        for action in ("change", "delete", "history"):
            assert stranger.get(url(records[name], action)).status_code == 404
    assert suggestions(stranger, "failure", "vehicle") == ["B"]
    assert suggestions(stranger, "vehicle", "depot") == ["South"]
    assert "vehicle" in add_failure(stranger).context["adminform"].form.errors
    assert stranger.get(f"{url(Component)}add/").status_code == 403


def test_readings_are_never_counted_in_full_or_fetched_row_by_row(person, monkeypatch):
    client = person()
    monkeypatch.setattr(listing, "MOST_COUNTED", 5)
    add("vehicles", code="A")

    def queries_after_adding(days):
        for day in days:
            add("readings", vehicle="A", time=f"2025-01-{day:02}", odometer_km=day)
        with CaptureQueriesContext(connection) as queries:
            return client.get(url(Reading)).text, len(queries)

    (_text, few), (text, many) = queries_after_adding([1]), queries_after_adding(range(2, 9))
    assert (many, "The first 5" in text) == (few, True)


def test_an_end_on_the_day_before_the_start_is_refused(person):
    client = person()
    add("vehicles", code="A")
    assert "The end lies before the start" in add_failure(client, finished_at_0="2025-02-28").text
    assert add_failure(client, finished_at_0="2025-03-01").status_code == 302
