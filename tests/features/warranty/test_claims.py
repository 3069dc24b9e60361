from datetime import timedelta

from django.utils import timezone

from fleet.features.jobs.models import Failure
from fleet.features.warranty.models import Claim
from fleet.records.models import Change
from fleet.records.services import delete_record, restore_record
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM, add
from tests.pages import download, words


def day(ago):
    return str(timezone.localdate() - timedelta(days=ago))


def fail(vehicle, ago, reference, **row):
    times = {"occurred_at": f"{day(ago)} 10:00", "restored_at": f"{day(ago)} 15:00"}
    return add("failures", vehicle=vehicle, reference=reference, **{"cost": 100.1, **times, **row})


def fleet():
    """Each vehicle runs 100 km a day."""
    warranties = {
        "ended": {"warranty_until": day(50)},
        "far": {"warranty_until": day(-400), "warranty_km": 15_000},
        "near": {"warranty_km": 23_000},
        "none": {},
    }
    for code, limits in warranties.items():
        add("vehicles", code=code, depot="North", commissioned_on=day(200), initial_odometer_km=0, **limits)
        add("readings", vehicle=code, time=day(0), odometer_km=20_000)
    add("units", serial="T1", component="Turbo", supplier="Maker", warranty_until=day(-10))
    add("units", serial="T2", component="Turbo", warranty_until=day(-20))
    ends = {"removed_at": f"{day(20)} 10:00", "removal": "failed"}
    add("fittings", serial="T1", vehicle="none", fitted_at=day(100), **ends)
    add("fittings", serial="T2", vehicle="none", fitted_at=ends["removed_at"])
    fail("ended", 50, "last day")
    fail("ended", 49, "day after")
    fail("far", 60, "14,000 km")
    fail("far", 40, "16,000 km")
    fail("near", 30, "accident", counts_as_failure=False)
    fail("none", 20, "unit", component="Turbo", replaced=True)
    fail("none", 10, "uncovered")
    recompute()


def test_what_is_covered_is_listed_flagged_and_seen_to_expire(db, person, api):
    fleet()
    listed = {row["Work order"]: row["Warranty"] for row in download(person(), "/warranty/", "claimable")}
    assert listed == {"last day": "The vehicle's", "14,000 km": "The vehicle's", "unit": "T1 · Maker"}
    mechanic = person("mechanic")
    pages = {job.reference: mechanic.get(f"/shop/jobs/{job.pk}/") for job in Failure.objects.all()}
    assert {name for name, page in pages.items() if "is under warranty" in page.text} == set(listed)
    entered = mechanic.post("/shop/report/", {"vehicle": "near", "system": "Doors"}, follow=True)
    assert "near is under warranty up to 23,000 km" in words(entered.text)
    expiring = api().get("/api/v1/expiring-warranties/").json()["results"]
    assert [(each["vehicle"], each["serial"], each["by_distance"]) for each in expiring] == [
        ("none", "T2", False),
        ("near", None, True),
    ]
    assert expiring[0]["ends_on"] == day(-20)
    assert expiring[1]["ends_on"] in (day(-29), day(-30))
    assert api("viewer", "South").get("/api/v1/warranty-claims/?status=claimable").json()["results"] == []


def test_a_payment_is_one_credit_however_often_it_is_marked(db, api, person):
    fleet()
    manager = api()

    def mark(client=manager, **values):
        return client.post("/api/v1/warranty-claims/", {"vehicle": "none", "reference": "unit", **values})

    def spent():
        recompute()
        groups = manager.get("/api/v1/costs/?vehicle=none&by=supplier").json()["results"]
        return {each["name"]: each["cost"] for each in groups}

    assert mark(api("manager", "South"), status="sent").status_code == 400
    assert "paid" in mark(status="paid").json()["errors"]
    assert mark(status="sent", claimed=100.1).json()["cost"] == 100.1
    assert manager.get("/api/v1/warranty-claims/").json()["awaited"] == 100.1
    assert "more than was claimed" in mark(status="paid", paid=1001).json()["detail"]
    assert [mark(status="paid", paid=paid).json()["cost"] for paid in (70, 70, 80.2)] == [30.1, 30.1, 19.9]
    assert spent() == {"Jobs without a supplier": 200.2, "Maker": -80.2}
    delete_record(Failure.objects.get(reference="unit"), SYSTEM)
    restore_record(Change.objects.get(action="deleted"), SYSTEM)
    assert Claim.objects.get().paid == 80.2
    assert mark(status="refused").json()["paid"] is None
    assert spent() == {"Jobs without a supplier": 200.2}
    clerk, form = person(), f"/warranty/jobs/{Claim.objects.get().job_id}/"
    assert "or empty the amount paid" in clerk.post(form, {"status": "sent", "paid": "5"}).text
    assert clerk.post(form, {"status": "paid", "paid": "5"}).status_code == 302
    assert spent()["Maker"] == -5
    assert mark(status=None).status_code == 200
    recompute()
    assert manager.get("/api/v1/warranty-claims/").json()["claimable_cost"] == 300.3
