"""The names that the application gives are shown in the reader's language, and taken as they are shown."""

import subprocess
import sys

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services import queue
from fleet.features.jobs.models import BUILT_IN_SYSTEMS, Failure, System
from fleet.platform.access import Actor
from fleet.platform.language import shown_name, standard_name
from fleet.platform.models.people import User
from fleet.records.names import save_name
from tests.factories import SYSTEM, add
from tests.pages import links, words
from tests.records.forms import form_on
from tests.translations import CATALOGUES


@pytest.fixture
def client(person, settings, tmp_path):
    settings.FLEET_DATA_DIR = tmp_path
    client = person()
    User.objects.update(language="uk")
    add("vehicles", code="A")
    add(
        "failures",
        vehicle="A",
        occurred_at="2025-01-01",
        downtime_known="no",
        reference="W1",
        system="Brakes",
    )
    return client


def draft(client, rows):
    upload = SimpleUploadedFile("jobs.csv", rows.encode())
    return queue.start_draft(upload, Recipe("failures", skip_bad_rows=True), Actor.for_user(client.user))


def finish(client, run):
    run.refresh_from_db()
    queue.queue_import(run, Actor.for_user(client.user))
    queue.process_queue()


@pytest.mark.parametrize("language", CATALOGUES)
def test_no_two_standard_systems_read_alike(language):
    with translation.override(language):
        assert tuple(standard_name(shown_name(name)) for name in BUILT_IN_SYSTEMS) == BUILT_IN_SYSTEMS


def test_a_command_knows_the_standard_names_too():
    ask = "from fleet.platform.language import standard_name; print(standard_name('Гальма'))"
    script = f"import django; django.setup(); {ask}"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "Brakes"


def test_a_standard_name_finds_the_fleets_own_word_for_it(db):
    add("vehicles", code="A")
    for day, system in enumerate(("Гальма", "brakes", "Doors"), 1):
        add("failures", vehicle="A", occurred_at=f"2025-01-0{day}", system=system)
    assert sorted(job.system.name for job in Failure.objects.all()) == ["Doors", "Гальма", "Гальма"]


def test_a_file_a_program_and_the_name_list_make_no_look_alike(client):
    finish(client, draft(client, "vehicle,occurred_at,system\nA,2025-02-01,Гальма\nA,2025-02-02,ТОРМОЗА"))
    add("failures", vehicle="A", occurred_at="2025-03-01", system="гальма")
    with pytest.raises(ValidationError, match="“Brakes” exists already"):
        save_name(System(name="Гальма"), SYSTEM)
    assert [job.system.name for job in Failure.objects.all()] == ["Brakes"] * 4
    own = System.objects.create(name="Гальма")
    assert add("failures", vehicle="A", occurred_at="2025-04-01", system="гальма").system == own


@pytest.mark.postgres
def test_each_search_finds_a_system_as_it_is_shown(client):
    for address in ("/records/failures/?period=all&q=", "/admin/fleet/failure/?q="):
        assert "W1" in client.get(f"{address}гальм").text
        assert "W1" not in client.get(f"{address}двигун").text
    assert "W1" in client.get(links(client.get("/search/", {"q": "Гальма"}).text)["Гальма"]).text


def test_a_column_without_a_name_and_a_constant_follow_the_language(client):
    run = draft(
        client,
        "vehicle,occurred_at,,,cause,system\nA,2025-02-01,10.5,x,,\nA,2025-02-02,,y,,\nA,2025-02-03,z,y,,",
    )
    page = client.get(address := f"/imports/{run.pk}/columns/")
    assert ("стовпець 3" in page.text, "column 3" in words(page.text)) == (True, False)
    client.post(address, form_on(page) | {"cost": "column 3", "cost-constant": "1,250"})
    finish(client, run)
    text = words(client.get(f"/imports/{run.pk}/").text)
    assert ("стовпець 3" in text, "стовпець 4" in text, "column" in text) == (True, True, False)
    assert [line.cost for job in Failure.objects.order_by("started_at") for line in job.lines.all()] == [
        10.5,
        1.25,
    ]


def test_a_token_is_named_in_the_readers_language(client, api):
    defect = {"vehicle": "A", "reported_at": "2025-03-01", "description": "Leak"}
    pk = api().post("/api/v1/defects/", defect, content_type="application/json").json()["id"]
    for address in ("/history/", "/defects/", f"/defects/{pk}/"):
        text = words(client.get(address).text)
        assert ("токен " in text, "token " in text) == (True, False), address
