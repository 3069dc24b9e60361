"""The shared cases of files as other programs write them, each with its right values."""

import json
from datetime import datetime

import pytest
from django.db import transaction

from tests.features.imports.helpers import figure, import_text
from tests.shared import third_party

pytestmark = pytest.mark.django_db


def holds(found, expected):
    if isinstance(expected, dict) and "between" in expected:
        return expected["between"][0] <= found <= expected["between"][1]
    if isinstance(expected, dict):
        return all(holds(found[name], value) for name, value in expected.items())
    if isinstance(expected, str) and expected.endswith("+00:00"):
        return datetime.fromisoformat(found) == datetime.fromisoformat(expected)
    return found == (pytest.approx(expected) if isinstance(expected, float) else expected)


def test_every_case_of_one_file_gives_its_values_without_a_question(api, settings, tmp_path):
    cases = json.loads(third_party("ordinary_inputs.json").read_text(encoding="utf-8"))
    cases = [case for case in cases if case["subject"] == "files" and len(case["steps"]) == 1]
    assert cases
    for case in cases:
        with transaction.atomic():
            settings.FLEET_TIME_ZONE = case.get("time_zone", "UTC")
            (step,), client = case["steps"], api()
            import_text(tmp_path, step["import"], "\n".join(step["file"]), *step.get("flags", ()))
            for check in case["checks"]:
                reply = figure(client, check["route"], **check.get("query", {}))
                if "rows" in check:
                    assert len(reply["results"]) == len(check["rows"]), case["name"]
                for row in check.get("rows", ()):
                    assert any(holds(found, row) for found in reply["results"]), (case["name"], reply)
                assert holds(reply, check.get("expected", {})), (case["name"], reply)
            transaction.set_rollback(True)
