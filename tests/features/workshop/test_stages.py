"""Stages, corrections, booked work and the morning sheet."""

from datetime import timedelta

import pytest
from django.utils import timezone

from fleet.features.forecasts.services import set_need
from fleet.features.jobs.models import Downtime, Failure, JobStage, Maintenance
from fleet.features.jobs.shop import HOLDS, WORK_SOURCES, Hold, WorkItem, WorkSource
from fleet.features.workshop.models import Booking
from fleet.platform.models.origins import Origin
from fleet.records.models import Change
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import export_text, import_text
from tests.features.workshop.helpers import at, day, fresh, plan, van
from tests.features.workshop.test_shop import shown
from tests.pages import download, words

pytestmark = pytest.mark.django_db


def send(client, url, **typed):
    return words(client.post(url, shown(client, url) | typed, follow=True).text)


def test_hours_by_stage_and_readiness_equal_a_hand_calculation(tmp_path, api, person):
    """A repair of 52 h over a month's end, a service that it overlaps, and a repair of 2 h without stages."""
    add(
        "vehicles",
        code="A",
        commissioned_on="2025-01-01",
        records_from="2025-01-01",
        records_until="2025-12-31",
    )
    stages = [
        "W1,2025-03-30 09:00,waiting_for_bay",
        "W1,2025-03-30 11:00,In work",
        "W1,2025-03-30 14:00,waiting_for_parts",
        "W1,2025-04-01 09:00,in_work",
        "W1,2025-04-01 12:00,done",
        "S1,2025-04-01 10:00,outside",
    ]
    import_text(tmp_path, "job_stages", "vehicle,job,time,stage\n" + "".join(f"A,{row}\n" for row in stages))
    times = {"occurred_at": "2025-03-30 08:00", "restored_at": "2025-04-01 12:00"}
    edit(add("failures", vehicle="A", reference="W1", **times), reference="W2")  # its stages follow
    add("maintenance", vehicle="A", reference="S1", started_at="2025-04-01 10:00", downtime_hours=7)
    add("failures", vehicle="A", occurred_at="2025-04-03 08:00", downtime_hours=2)
    for weekday in range(1, 6):
        add("shifts", weekday=weekday, starts="08:00", ends="18:00")
    exported = export_text("job_stages")
    import_text(tmp_path, "job_stages", exported)
    assert (export_text("job_stages"), exported.count("W2")) == (exported, 5)
    fresh()
    client, period = api("viewer"), "from=2025-03-30&to=2025-04-08"

    def hours(query):
        found = client.get(f"/api/v1/readiness/stages/?{query}").json()
        return [{name: h for name, h in found[state].items() if h} for state in ("repair", "maintenance")]

    repair = {"none": 3, "waiting_for_bay": 2, "in_work": 6, "waiting_for_parts": 43}
    assert hours(period) == [repair, {"outside": 5}]
    assert hours("from=2025-03-31&to=2025-03-31") == [{"waiting_for_parts": 24}, {}]
    assert hours(f"{period}&clock=shifts") == [
        {"none": 2, "in_work": 3, "waiting_for_parts": 11},
        {"outside": 5},
    ]
    assert client.get(f"/api/v1/readiness/?{period}").json()["alpha_t"] == pytest.approx(1 - 59 / 240)
    mean = client.get(f"/api/v1/workshop-indicators/?{period}&meter=days").json()
    assert mean["restore_h"]["value"] == 27
    assert mean["restore_h_by_stage"] == {"outside": 0} | {name: h / 2 for name, h in repair.items()}
    for page, waited_h in ((f"/?{period}", 43), ("/report/?day=2025-03-31", 33)):
        rows = {row["Stage"]: row for row in download(person("viewer"), page, "lost-days-by-stage")}
        assert float(rows["Waiting for parts"]["Repair"]) * 24 == pytest.approx(waited_h)


def test_a_repair_waits_for_parts_and_closing_it_says_what_still_holds_the_vehicle(person, api):
    van()
    now, mechanic, client = timezone.now(), person("mechanic"), api("mechanic")
    job = add("failures", vehicle="A", occurred_at=now - timedelta(hours=10), system="Brakes")
    url, first = f"/shop/jobs/{job.pk}/", {"vehicle": "A", "job": job.reference, "stage": "in_work"}
    first["time"] = (now - timedelta(hours=6)).isoformat()
    assert [client.post("/api/v1/job_stages/", first).status_code for _twice in range(2)] == [201, 200]
    for wrong in ({"job": "other"}, {"time": at(-9)}):
        assert client.post("/api/v1/job_stages/", first | wrong).json()["errors"].keys() == wrong.keys()
    for _twice in range(2):
        send(mechanic, url, stage="waiting_for_parts", person="Ann", note="Pads", cause="Worn")
    assert (JobStage.objects.count(), Failure.objects.get().cause) == (2, "Worn")

    board = client.get("/api/v1/release-board/").json()
    [record] = board["off_line"][0]["records"]
    assert (board["counts"]["repair"], board["stages"]["waiting_for_parts"]) == (1, 1)
    assert [record["hours_by_stage"][name] for name in ("none", "in_work")] == pytest.approx([4, 6], abs=0.05)
    assert "Waiting for parts: Pads (Ann) In work 6.0 h" in words(mechanic.get("/release-board/").text)
    assert client.get("/api/v1/readiness/stages/").status_code == 200
    fresh()  # an open job's last stage runs on without a recompute
    assert 0 < client.get("/api/v1/readiness/stages/").json()["repair"]["waiting_for_parts"] < 0.05

    send(mechanic, f"{url}return/", note="Pads, on Monday", expected_back_at=f"{day(3)}T09:00")
    assert "Pads, on Monday" in mechanic.get(f"{url}card/").text
    add("downtime", vehicle="A", started_at=at(-1), state="org_technical", reason="Parts")
    assert "A cannot go out yet. It is still held by: Waiting (Parts)." in send(mechanic, url, close="")
    assert JobStage.objects.get(stage="done").time == Failure.objects.get().finished_at
    send(mechanic, url, finished_at="")
    assert not JobStage.objects.filter(stage="done")
    done = first | {"stage": "done", "time": timezone.now().isoformat()}
    assert client.post("/api/v1/job_stages/", done).status_code == 201
    assert Failure.objects.get().finished_at


def test_a_mechanic_corrects_and_withdraws_slips_but_not_the_settled_log(person):
    van()
    mechanic = person("mechanic")
    mechanic.post("/shop/report/", {"vehicle": "A", "system": "Doors", "started_at": at(-1)})
    job = Failure.objects.get()
    assert "Tap a stage" in send(mechanic, f"/shop/jobs/{job.pk}/", note="lost otherwise")
    send(mechanic, f"/shop/jobs/{job.pk}/", stage="outside")
    url = f"/shop/stages/{JobStage.objects.get().pk}/"
    assert "before the job" in words(mechanic.post(url, {"stage": "in_work", "time": at(-2)}).text)
    mechanic.post(url, {"stage": "in_work", "time": at(-1, "06:00")})
    assert JobStage.objects.get().stage == "in_work"
    assert "A is now: On the line" in mechanic.post(f"/shop/withdraw/failures/{job.pk}/", follow=True).text
    assert not Failure.objects.exists()
    assert not JobStage.objects.exists()
    assert Change.objects.filter(action="deleted").count() == 2

    mechanic.post("/release-board/idle/", {"vehicle": "A", "reason": "No fuel"})
    pk = Downtime.objects.get().pk
    send(mechanic, f"/shop/downtime/{pk}/", reason="No driver", started_at=at(-3), finished_at=at(-2))
    assert Downtime.objects.get().reason == "No driver"
    Origin.objects.update(at=timezone.now() - timedelta(hours=25))
    assert "Only a manager" in mechanic.post(f"/shop/withdraw/downtime/{pk}/").text
    person("manager").post(f"/shop/withdraw/downtime/{pk}/")
    assert not Downtime.objects.exists()


def test_due_and_offered_work_is_booked_printed_and_started_once(tmp_path, person, monkeypatch):
    vehicle, mechanic, taken = van(), person("mechanic"), []
    plan(every_km=5000)
    waiting = [WorkItem("1", "Horn is\nsilent"), WorkItem("2", "Seat torn")]
    source = WorkSource(lambda *_: waiting, lambda job, keys, actor: taken.extend(keys), lambda job: ())
    monkeypatch.setattr(WORK_SOURCES, "_items", dict(WORK_SOURCES) | {"test": source})
    fresh()
    url = f"/shop/vehicles/{vehicle.pk}/book/"
    assert url in mechanic.get("/due/").text
    offered = mechanic.get(url).context["form"].initial
    assert (offered["kind"], offered["items"]) == ("Oil", ["Horn is silent [1]", "Seat torn [2]"])
    typed = {"date": day(1), "kind": "oil", "items": ["Horn is silent"], "other": "Wash"}
    assert "This day has passed" in mechanic.post(url, typed | {"date": day(-1)}).text
    mechanic.post(url, typed)
    assert "has a booking on this day" in mechanic.post(url, typed).text
    assert "Booked for" in mechanic.get("/due/").text
    import_text(tmp_path, "bookings", export_text("bookings"))
    booking = f"/shop/bookings/{Booking.objects.get().pk}/"
    card = words(mechanic.get(f"{booking}card/").text)
    assert "Oil Horn is silent Wash Also open on this vehicle, and not in this job Seat torn" in card

    for _twice in range(2):
        mechanic.post(f"{booking}start/")
    job = Maintenance.objects.get()
    assert (job.kind.name, job.description, taken) == ("Oil", "Horn is silent\nWash", ["1"])
    assert "Booked work" not in mechanic.get("/shop/").text
    mechanic.post(f"/shop/withdraw/maintenance/{job.pk}/")
    assert "Booked work" in mechanic.get("/shop/").text


def test_the_sheet_names_who_can_go_out_against_the_need(person, api, monkeypatch):
    vehicles = {code: van(code) for code in ("B10", "B9", "HELD", "IDLE", "OFF")}
    van("SECRET", depot="South")
    set_need(vehicles["B9"].depot, 3, SYSTEM)
    long = "and so on " * 40
    add("failures", vehicle="OFF", occurred_at=at(-1), description=long)
    for code in ("IDLE", "OFF"):
        add("downtime", vehicle=code, started_at=at(-1), state="organisational", reason="No driver")
    hold = Hold(vehicles["HELD"].pk, "Steering plays", timezone.now())
    monkeypatch.setattr(HOLDS, "_items", dict(HOLDS) | {"test": lambda now, vehicle_id: [hold]})
    sheet = words(person("viewer", "North").get("/release-board/sheet/").text)
    assert "Can go out 2 Needed 3 1 vehicle short Cannot go out 3" in sheet
    assert "B9 B10" in sheet
    assert f"{long}Serviceable but idle: No driver" in sheet
    assert "Do not release: Steering plays" in sheet
    assert "SECRET" not in sheet
    board = api("viewer", "North").get("/api/v1/release-board/").json()
    assert (board["counts"]["on_line"], sorted(board["can_go_out"])) == (3, ["B10", "B9"])
    assert (board["held"][0]["vehicle"], board["depots"][0]["needed"]) == ("HELD", 3)
