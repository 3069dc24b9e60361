"""The fleets with right answers go in by the command, and the API gives their `expected.json`."""

import csv
import json

import pytest
from django.core.management import call_command

from fleet.records.kinds import KINDS
from fleet.records.settings import change_settings
from tests.factories import SYSTEM
from tests.shared import DATA, assert_holds, third_party

pytestmark = pytest.mark.postgres

AWKWARD = DATA / "fleets" / "awkward"


def load(folder, settings, expected):
    settings.FLEET_TIME_ZONE = expected["time_zone"]
    change_settings(SYSTEM, time_zone=expected["time_zone"])
    for kind in KINDS:
        if (file := folder / f"{kind}.csv").exists():
            call_command("import_records", kind, str(file))
    call_command("recompute")


def assert_checks(client, checks, rtol):
    for check in checks:
        reply = client.get(f"/api/v1/{check['route']}/", check["query"])
        assert reply.status_code == 200, reply.json()
        assert reply.json()["stale"] is False
        assert_holds(reply.json(), check["expected"], rtol, f"{check['route']} {check['query']}")


@pytest.mark.parametrize("name", ["awkward", "depot", "madison"])
def test_the_api_gives_the_expected_figures(api, settings, name):
    folder = third_party("data/fleets/madison") if name == "madison" else DATA / "fleets" / name
    expected = json.loads((folder / "expected.json").read_text())
    load(folder, settings, expected)
    assert_checks(api("viewer"), expected["checks"], expected["rtol"])


def write_as_engine_hours(source, target):
    with source.open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        for name in [name for name in row if name.endswith("_km")]:
            km = row.pop(name)
            row[name.replace("odometer_km", "engine_hours").replace("_km", "_hours")] = km and float(km) / 100
        if source.stem == "parameters":
            row["meter"] = "hours"
    with target.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def in_hours(value, key=""):
    if isinstance(value, dict):
        return {name.replace("_km", "_hours"): in_hours(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [in_hours(item) for item in value]
    if value is not None and key in ("per_1000_km", "lower", "upper"):
        return value * 100
    return value / 100 if value is not None and (key.endswith("_km") or key == "scale") else value


def test_a_hundredth_of_the_km_as_engine_hours_gives_the_same_counts_and_scaled_figures(
    api, settings, tmp_path
):
    for source in AWKWARD.glob("*.csv"):
        write_as_engine_hours(source, tmp_path / source.name)
    expected = in_hours(json.loads((AWKWARD / "expected.json").read_text()))
    for check in expected["checks"]:
        check["query"]["meter"] = "hours"
    load(tmp_path, settings, expected)
    assert_checks(api("viewer"), expected["checks"], expected["rtol"])
