"""A unit in two places, or two in one, is refused by every way in."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from io import StringIO
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse

from fleet.features.health.services.merges import merge
from fleet.features.parts.models import Position
from fleet.features.units.models import Fitting, Unit
from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add, edit
from tests.features.units.tyres import API, fit
from tests.vans import day, van

HEADER = "serial,vehicle,position,fitted_at,removed_at,removal\n"


@pytest.fixture
def fitted(db):
    van("A"), van("B")
    add("units", serial="T2", component="Tyre")
    return fit("T1", "A", 10)


@pytest.fixture
def load(tmp_path):
    def run(text, *options, header=HEADER, kind="fittings"):
        (path := tmp_path / "rows.csv").write_text(header + text)
        said = StringIO()
        try:
            call_command("import_records", kind, str(path), *options, stdout=said, stderr=said)
        except CommandError as error:
            said.write(str(error))
        return said.getvalue()

    return run


def test_the_api_the_admin_and_merges_name_the_other_fitting(fitted, api, person):
    mechanic, other = api("mechanic"), "T1 has been fitted to A, FL since 2024-01-11"
    for serial, code, on, field in (
        ("t1", "B", 20, "serial"),
        ("T2", "A", 5, "position"),
        ("T1", "A", 10, "serial"),
    ):
        row = {"serial": serial, "vehicle": code, "position": "fl", "fitted_at": day(on)}
        assert other in mechanic.post(f"{API}fittings/", row).json()["errors"][field][0]
    form = {
        "unit": fitted.unit_id,
        "vehicle": fitted.vehicle_id,
        "fitted_at_0": day(30),
        "fitted_at": day(30),
    }
    assert other in person("mechanic").post(reverse("admin:fleet_fitting_add"), form).text

    fit("T2", "A", 5, 10, "moved")  # a swap on one date
    battery = add("units", serial="B1", component="Battery")
    fit("B1", "A", 10)
    fit("T2", "A", 20, position="front left")
    with pytest.raises(ValidationError, match=other):
        edit(battery, component="Tyre")
    with pytest.raises(ValidationError, match="Nothing was merged"):
        merge(duplicate=Position.objects.get(name="front left"), kept=fitted.position, actor=SYSTEM)
    with pytest.raises(ValidationError, match="still fitted"):
        edit(fitted.unit, scrapped_on=day(40))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("T1,B,FL,2024-03-01,,\n", "T1 has been fitted to A, FL since 2024-01-11"),
        (
            "T2,B,new,2024-03-01,2024-05-01,moved\nT2,A,FR,2024-04-01,,\n",
            "B, new from 2024-03-01 to 2024-05-01",
        ),
        ("T2,B,FL,2024-03-01,,\nT2,A,FR,2024-03-01,,\n", "two places at once"),
        ("T2,B,FL,2024-03-01,,\nT2,B,FR,2024-03-01,,\n", "Row 2 says otherwise"),
        ("T9,B,FL,2024-03-01,,\n", "T9"),
    ],
)
def test_a_file_is_checked_against_the_records_and_itself(fitted, load, rows, said):
    assert said in load(rows)
    assert Fitting.objects.count() == 1


def test_next_months_file_closes_a_fitting_and_adds_the_next_and_an_export_imports_again(fitted, load):
    edit(fitted.unit, serial="T1 renamed")
    rows = "t1,B,FL,2024-03-01,,\nT2,A,FL,2024-03-01,,\nT1,A,FL,2024-01-11,2024-03-01,Moved\n"
    for _twice in range(2):
        load(rows)
        assert Fitting.objects.count() == 3
    for kind in ("units", "fittings"):
        call_command("export_records", kind, stdout=(before := StringIO()))
        assert "rejected" not in load(before.getvalue(), header="", kind=kind).replace("0 rejected", "")
        call_command("export_records", kind, stdout=(after := StringIO()))
        assert after.getvalue() == before.getvalue()
    assert (Unit.objects.count(), Fitting.objects.filter(removed_at=None).count()) == (2, 2)


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_of_racing_writers_one_gets_the_unit():
    codes = [add("vehicles", code=f"V{number}").code for number in range(6)]
    fit("T1", "V0", 0, 1)
    start = Barrier(len(codes))

    def attempt(code):
        start.wait()
        try:
            return bool(fit("T1", code, 10))
        except ValidationError:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(len(codes)) as pool:
        assert sum(pool.map(attempt, codes)) == 1


def test_a_swap_on_a_date_keeps_it_when_the_zone_changes(db):
    van("A")
    fit("T1", "A", 0, 10, "moved"), fit("T2", "A", 10)
    change_settings(SYSTEM, time_zone="Asia/Tokyo")
    first, second = Fitting.objects.order_by("fitted_at")
    assert first.removed_at == second.fitted_at == datetime.fromisoformat(f"{day(10)}T00:00+09:00")
