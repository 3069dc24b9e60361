"""Small files and edits as users make them, each on an empty installation, with the API's right answers."""

import json
import re
from datetime import datetime

import pytest
from django.core.management import CommandError, call_command

from fleet.records.settings import change_settings
from tests.factories import SYSTEM
from tests.shared import DATA

pytestmark = pytest.mark.postgres

CASES = json.loads((DATA / "ordinary_inputs.json").read_text(encoding="utf-8"))


def holds(given, expected):
    if isinstance(expected, dict):
        if "between" in expected:
            return given is not None and expected["between"][0] <= given <= expected["between"][1]
        return given is not None and all(holds(given[key], value) for key, value in expected.items())
    if isinstance(expected, str) and re.match(r"\d{4}-\d\d-\d\dT", expected):
        return given is not None and datetime.fromisoformat(given) == datetime.fromisoformat(expected)
    if expected is None or isinstance(expected, str | bool):
        return given == expected
    return given == pytest.approx(expected)


def pair_off(rows, expected):
    if not expected:
        return not rows
    return any(
        holds(row, expected[0]) and pair_off(rows[:at] + rows[at + 1 :], expected[1:])
        for at, row in enumerate(rows)
    )


def take_step(step, client, settings, folder):
    if "time_zone" in step:
        settings.FLEET_TIME_ZONE = step["time_zone"]
        change_settings(SYSTEM, time_zone=step["time_zone"])
    elif "import" in step:
        (file := folder / "export.csv").write_text("\n".join(step["file"]) + "\n", encoding="utf-8")
        call_command("import_records", step["import"], str(file), *step.get("flags", ()))
    elif "post" in step:
        for body in step["bodies"]:
            reply = client.post(f"/api/v1/{step['post']}/", body)
            assert reply.status_code < 300, reply.content
    else:
        rows = client.get(f"/api/v1/{step['patch']}/").json()["results"]
        (row,) = (row for row in rows if holds(row, step["where"]))
        reply = client.patch(f"/api/v1/{step['patch']}/{row['id']}/", step["body"])
        assert reply.status_code == 200, reply.content


@pytest.mark.parametrize(
    "case", CASES, ids=lambda case: re.sub(r"\W+", "_", f"{case['subject']} {case['name']}")
)
def test_the_api_gives_the_right_values(case, api, settings, tmp_path):
    client = api("manager")
    try:
        for step in [{"time_zone": case.get("time_zone", "UTC")}, *case["steps"]]:
            take_step(step, client, settings, tmp_path)
    except CommandError as error:
        if "may_ask_about" in case and case["may_ask_about"] in str(error):
            return
        raise
    call_command("recompute")
    for check in case["checks"]:
        reply = client.get(f"/api/v1/{check['route']}/", check.get("query", {}))
        assert reply.status_code == 200, reply.content
        if "rows" in check:
            assert pair_off(reply.json()["results"], check["rows"]), reply.json()["results"]
        else:
            assert holds(reply.json(), check["expected"]), reply.json()
