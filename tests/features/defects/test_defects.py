import re
from datetime import timedelta
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from fleet.features.alerts.models import Alert
from fleet.features.alerts.raising import update_alerts
from fleet.features.defects.models import Checklist, Defect, VehicleCheck
from fleet.features.defects.selectors import holding
from fleet.features.defects.services import defects as services
from fleet.features.defects.services.checks import save_checklist
from fleet.features.imports.models import ImportRun
from fleet.features.jobs.models import Job, JobStage
from fleet.features.meters.models import Reading
from fleet.features.workshop.models import Booking
from fleet.features.workshop.selectors.bookings import job_of
from fleet.platform.models.settings import FleetSettings
from fleet.records.services import EditConflict, delete_record
from tests.factories import SYSTEM, add, edit
from tests.features.attachments.files import photo
from tests.features.imports.helpers import import_text
from tests.pages import words
from tests.world import days_ago


@pytest.fixture
def bus(db):
    return add("vehicles", code="A", depot="North", model="Bus", commissioned_on=days_ago(30)[:10])


def held(days_on=0):
    return [each.description for each in holding(timezone.now() + timedelta(days=days_on))]


def test_a_check_that_waited_keeps_its_time_unit_and_items_and_is_stored_once(bus, person):
    driver = person("driver", "North")
    save_checklist(Checklist(other_items="Not for buses"), SYSTEM)
    checklist = save_checklist(
        Checklist(model=bus.model, safety_items="Brakes", other_items="Horn\nSeat"), SYSTEM
    )
    FleetSettings.objects.update(distance_unit="miles")
    edit(bus, code="A-new")
    page = driver.get("/check/?vehicle=a").text  # the label that was printed before
    brakes, horn, _seat = dict.fromkeys(re.findall(r'name="answer-(\w+)"', page))
    form = {
        "submission": re.findall(r'name="submission" value="([^"]+)"', page)[-1],
        "sender": driver.user.pk,
        "item": ["Brakes", "Horn", "Seat"],
        "odometer_km": "1,000",
        f"answer-{horn}": "ok",
    }
    FleetSettings.objects.update(distance_unit="km")
    checklist.other_items = "Mirrors"
    save_checklist(checklist, SYSTEM)

    def send(client=driver, **more):
        return client.post(f"/check/{bus.pk}/", form | more)

    assert send().json() == {"errors": {"__all__": ["Answer every item, or report a defect."]}}
    form |= {f"answer-{brakes}": "defect", f"note-{brakes}": "soft pedal"}
    wrong = {f"photos-{brakes}": SimpleUploadedFile("a.jpg", b"text")}
    assert "is not the JPEG" in send(**wrong).json()["errors"][f"photos-{brakes}"][0]
    assert send(person("driver", "North")).status_code == 403
    for waited_s in (7200, 7215):
        assert send(waited_s=waited_s, **{f"photos-{brakes}": photo()}).json() == {"next": "/check/"}

    defect, check, reading = Defect.objects.get(), VehicleCheck.objects.get(), Reading.objects.get()
    assert (defect.description, defect.severity, held()) == (
        "Brakes: soft pedal",
        "severe",
        [defect.description],
    )
    assert check.answers == [["Brakes", "defect"], ["Horn", "ok"], ["Seat", ""]]
    assert (reading.odometer_km, reading.time) == (pytest.approx(1609.344), defect.reported_at)
    assert (timezone.now() - defect.reported_at).total_seconds() == pytest.approx(7200, abs=600)
    send(description="Another, from the same page")
    assert VehicleCheck.objects.count() == 2


def test_a_severe_defect_holds_the_vehicle_until_someone_decides(bus, person, api):
    driver, mechanic, token = person("driver"), person("mechanic", "North"), api()
    driver.post(f"/check/{bus.pk}/", {"description": "Play in the steering", "severity": "severe"})
    defect, today = Defect.objects.get(), timezone.localdate()

    def decide(action, **values):
        return mechanic.post(f"/defects/{defect.pk}/", {"action": action, **values}, follow=True).text

    assert token.get("/api/v1/release-board/").json()["counts"]["on_line"] == 1
    assert "Play in the steering" in mechanic.get("/release-board/").text
    assert "Choose a day after today" in decide("defer", until=today)
    decide("defer", until=today + timedelta(days=3), note="Within the limit")
    assert (held(), held(2), len(held(3))) == ([], [], 1)
    assert "Workshop: Within the limit" in driver.get("/", follow=True).text
    assert "This field is required" in decide("dismiss", note=" ")
    decide("dismiss", note="None found")
    assert (held(9), "already dismissed" in decide("maintenance"), Job.objects.count()) == ([], True, 0)

    decide("reopen")
    later = add("maintenance", vehicle="A", started_at=days_ago(-5))
    decide(f"job-{later.pk}")
    assert (len(held()), held(6)) == (1, [])
    with pytest.raises(EditConflict):
        services.dismiss(defect, SYSTEM, note="A colleague's page was open")
    delete_record(later, SYSTEM)
    assert (Defect.objects.get().status, len(held(6))) == ("open", 1)
    for _twice in range(2):
        decide("failure")
    assert (Job.objects.get().type, held()) == ("failure", [])
    assert "In the workshop" in driver.get("/check/").text


def test_a_drivers_token_reports_and_reads_only_its_own(bus, api):
    add("vehicles", code="S", depot="South")
    add("defects", vehicle="A", reported_at="2025-01-01", description="Theirs", reference="1")
    driver, body = api("driver", "North"), {"vehicle": "a", "reported_at": days_ago(1), "description": "Horn"}

    def post(**more):
        return driver.post("/api/v1/defects/", body | more)

    assert [post(reference="2").status_code, post(reference="2", description="Else").status_code] == [
        201,
        200,
    ]
    refused = [
        {"reference": "1"},
        {"status": "closed"},
        {"vehicle": "S"},
        {"reported_at": None},
        {"severity": "?"},
    ]
    assert [list(post(**each).json()["errors"]) for each in refused] == [list(each) for each in refused]
    (own,) = driver.get("/api/v1/defects/?status=open").json()["results"]
    assert (own["description"], own["severity"]) == ("Horn", "minor")
    sent = driver.post(f"/api/v1/attachments/of/defects/{own['id']}/", {"file": photo()}, format="multipart")
    assert driver.get(sent.json()["url"])["Content-Type"] == "image/jpeg"
    assert driver.get(f"/api/v1/attachments/of/vehicles/{bus.pk}/").status_code == 403


def test_next_months_file_adds_the_new_defects_and_leaves_decisions(bus, tmp_path):
    report = StringIO()

    def load(*rows):
        (path := tmp_path / "dvir.csv").write_text(
            "\n".join(["Unit,Date reported,Defect,Severity,Ref", *rows])
        )
        call_command("import_records", "defects", path, stdout=report)
        return sorted(Defect.objects.values_list("description", "severity", "status"))

    rows = ["A,2025-03-14,Horn,,7", "A,2025-03-14,Seat torn,Minor,", "a,2025-03-14 06:10,Brakes pull,SEVERE,"]
    first = load(*rows)
    assert first == [
        ("Brakes pull", "severe", "open"),
        ("Horn", "minor", "open"),
        ("Seat torn", "minor", "open"),
    ]
    assert "do not release" in report.getvalue()
    for defect in Defect.objects.all():
        services.dismiss(defect, SYSTEM, note="Mended")
    assert load("A,2025-03-14,Horn,major,7", *rows[1:], "A,2025-04-14,Wiper,,8") == [
        ("Brakes pull", "severe", "dismissed"),
        ("Horn", "major", "dismissed"),
        ("Seat torn", "minor", "dismissed"),
        ("Wiper", "minor", "open"),
    ]


def test_a_severe_defect_raises_one_alert_until_it_is_decided_even_if_the_clock_was_ahead(bus, api):
    ahead = (timezone.now() + timedelta(hours=5)).isoformat()
    defect = add("defects", vehicle="A", reported_at=ahead, description="Brakes 50% gone", severity="severe")
    add("defects", vehicle="A", reported_at=days_ago(1), description="Horn", severity="major")
    call_command("recompute", verbosity=0)
    update_alerts()
    update_alerts()
    (alert,) = api("viewer", "North").get("/api/v1/alerts/").json()["results"]
    assert (alert["kind"], held()) == ("severe_defect", ["Brakes 50% gone"])
    assert "Brakes 50% gone" in alert["reason"]
    assert alert["evidence"].endswith(f"/defects/{defect.pk}/")
    services.dismiss(defect, SYSTEM, note="Tested")
    update_alerts()
    assert Alert.objects.get().cleared_at


def test_a_booking_takes_the_very_defect_that_was_ticked_and_follows_its_jobs_reference(bus, person):
    mechanic, url = person("mechanic"), f"/shop/vehicles/{bus.pk}/book/"
    same = {"vehicle": "A", "reported_at": days_ago(1), "description": "Brakes"}
    severe, minor = add("defects", **same, severity="severe"), add("defects", **same)
    form = mechanic.get(url).context["form"]
    (_, first_label), (second, _) = form.fields["items"].choices
    assert "severe" in first_label
    mechanic.post(url, {"date": form.initial["date"], "items": [second]})
    edit(minor, description="Brakes squeal")
    page = f"/shop/bookings/{Booking.objects.get().pk}/"
    assert mechanic.get(page).context["form"].initial["items"] == [f"Brakes squeal [{minor.reference}]"]
    assert re.search(
        "Brakes squeal .*not in this job Brakes .*severe", words(mechanic.get(f"{page}card/").text)
    )

    mechanic.post(f"{page}start/")
    job = Job.objects.get()
    assert (job.description, list(job.defects.all()), held()) == (
        "Brakes squeal",
        [minor],
        [severe.description],
    )
    assert job_of(Booking.objects.get()) == edit(job, reference="WO-7") == job_of(Booking.objects.get())


def test_an_import_that_moves_or_takes_back_a_job_leaves_no_defect_mended_and_no_stage_behind(bus, tmp_path):
    add("vehicles", code="B")
    start, file = days_ago(2), "vehicle,reference,occurred_at,cost\n{},W1,{},120\n"
    import_text(tmp_path, "failures", file.format("A", start))
    add("job_stages", vehicle="A", job="W1", time=days_ago(1), stage="waiting_for_parts")
    defect = add("defects", vehicle="A", reported_at=start, description="Brakes", severity="severe")

    def undo():
        call_command("undo_import", ImportRun.objects.filter(state="done").latest("pk").pk, stdout=StringIO())

    services.take_into_job(defect, Job.objects.get(), SYSTEM)
    import_text(tmp_path, "failures", file.format("B", start))
    assert (Job.objects.get().vehicle.code, JobStage.objects.get().vehicle.code, held()) == (
        "B",
        "B",
        ["Brakes"],
    )
    undo()
    assert JobStage.objects.get().vehicle == bus
    services.take_into_job(defect, Job.objects.get(), SYSTEM)
    assert held() == []
    undo()
    assert (Job.objects.count(), held()) == (0, ["Brakes"])
