"""Rotating and swapping units from a job."""

import pytest
from django.urls import reverse

from fleet.features.jobs.models import Job
from fleet.features.parts.models import Component, Position
from fleet.features.units.axles import LEFT, RIGHT, rotation, wheel_of, wheels_of
from fleet.features.units.models import Fitting
from fleet.features.workshop.selectors.vehicle_parts import VehicleParts
from tests.factories import add
from tests.features.units.tyres import add_tread, ages, fit, measure
from tests.vans import day, service, van

WHEELS = ("FL", "FR", "RL", "RR")


def test_positions_are_read_as_wheels_and_twins_rotate_among_their_like():
    for names in (
        ("FL", "RRI"),
        ("LF", "rear right inner"),
        ("1L", "axle 2, right, inside"),
        ("переднее левое", "заднє праве внутрішнє"),
    ):
        front, rear = map(wheel_of, names)
        assert (front[1:], rear[1:], front.axle < rear.axle) == ((LEFT, False), (RIGHT, True), True)
    assert [wheel_of(name) for name in ("spare", "left", "front", "")] == [None] * 4
    wheels = wheels_of(dict(enumerate(["FL", "FR", "RLO", "RRO", "RLI", "RRI", "spare"])))
    assert rotation(wheels, along=True, across=False) == {0: 2, 2: 0, 1: 3, 3: 1}
    assert rotation(wheels, along=True, across=True) == {0: 3, 3: 0, 1: 2, 2: 1, 4: 5, 5: 4}


@pytest.fixture
def shop(db, person):
    """Sends the form of a job on that day, as the page fills it in."""
    add_tread()
    van("A", depot="North")
    for number, position in enumerate(WHEELS):
        fit(f"S{number}", "A", 0, position=position)
    mechanic, ids = person("mechanic", "North"), dict(Position.objects.values_list("name", "pk"))

    def send(on, fill="", before=lambda: None, **typed):
        url = reverse("shop-units", args=[service("A", on).pk, Component.objects.get().pk])
        data = {box.name: box.value() or "" for box in mechanic.get(url, {"fill": fill}).context["form"]}
        before()
        return mechanic.post(url, data | {f"serial-{ids[k]}" if k in ids else k: v for k, v in typed.items()})

    return send


def fitted():
    return " ".join(
        Fitting.objects.filter(removed_at=None)
        .order_by("position__name")
        .values_list("unit__serial", flat=True)
    )


def test_a_rotation_a_winter_set_and_the_summer_set_again(shop, api):
    measure("A", 90, 12)
    shop(100, "crosswise")
    assert fitted() == "S3 S2 S1 S0"
    winter = {position: f"W{number}" for number, position in enumerate(WHEELS)}
    assert "No unit has this serial number" in shop(200, **winter).text
    assert "Say why S3 comes off" in shop(200, add_new="on", **winter).text
    shop(200, add_new="on", removal="moved", **winter)
    assert fitted() == "W0 W1 W2 W3"
    shop(350, "set")
    assert fitted() == "S3 S2 S1 S0"
    assert ages(api("viewer")) == {
        f"{kind}{n}": km for kind, km in (("S", 45_000), ("W", 15_000)) for n in range(4)
    }
    parts = VehicleParts(Fitting.objects.first().vehicle)
    assert [part.age for part in parts.installed()] == [45_000] * 4
    assert [cell.position.name for cell in parts.wear_cells() if cell.last] == ["RR"]


def test_a_refused_change_saves_nothing_and_says_why(shop):
    van("B", depot="North")
    fit("X", "B", 0)
    add("units", serial="gone", component="Tyre", scrapped_on=day(5))
    assert "Nothing is changed" in shop(100).text
    assert "X has been fitted to B, FL" in shop(100, FL="x", removal="worn").text
    assert "two places at once" in shop(100, FL="S1", removal="worn").text
    assert "was scrapped" in shop(100, FL="gone", removal="worn").text
    assert Fitting.objects.count() == 5
    assert "Someone else" in shop(100, "along", before=lambda: shop(100, "across")).text
    assert "was fitted only on" in shop(50, "along").text
    assert Fitting.objects.count() == 9


def test_a_replaced_line_alone_is_questioned_and_another_depot_finds_no_page(shop, person):
    job = service("A", 100, component="Tyre", position="FL", replaced=True)
    assert "where S0 is fitted" in person("manager", "North").get(reverse("shop-job", args=[job.pk])).text
    url = reverse("shop-units", args=[job.pk, Component.objects.get().pk])
    assert person("manager", "South").get(url).status_code == 404


def test_withdrawing_a_job_says_which_units_stay_changed(shop, person):
    shop(100, FL="S1", FR="S0")
    page = person().get(f"/shop/withdraw/maintenance/{Job.objects.get().pk}/").text
    assert "stay so: S0, S1. Correct" in page
