import json
import random

import pytest

from reliability_core.catalogue import all_methods
from tests.methods import CASES, EXTREMES, NEVER_VALID, assert_agrees, spoiled
from tests.shared import third_party

METHODS = all_methods()
FIT = {"law": "weibull", "failures": [3, 5, 9]}


def calculate(client, name, inputs, query=""):
    return client.post(f"/api/v1/methods/{name}/{query}", json.dumps(inputs), content_type="application/json")


def test_every_worked_case_gives_its_whole_result(api):
    client = api("viewer")
    for case in CASES:
        body = calculate(client, case["method"], case["inputs"]).json()
        assert set(body) == set(case["expected"]), case["source"]
        for key, expected in case["expected"].items():
            assert_agrees(body[key], expected, case["rtol"], f"{case['source']}: {key}")


def test_the_field_data_cases_agree_with_r(api):
    client = api("viewer")
    for case in json.loads(third_party("cases/field_data.json").read_text()):
        body = calculate(client, case["method"], case["inputs"]).json()
        for key, expected in case["expected"].items():
            assert_agrees(body[key], expected, case["rtol"], f"{case['source']}: {key}")


def test_the_list_leads_to_each_methods_description(api):
    client = api("viewer")
    listed = client.get("/api/v1/methods/").json()["results"]
    assert [each["name"] for each in listed] == list(METHODS)
    described = client.get(listed[0]["url"]).json()
    assert set(described["examples"][0]["inputs"]) <= set(described["input_schema"]["properties"])


def test_any_reading_role_may_calculate_and_no_one_else(api, client):
    assert calculate(api("mechanic", "North"), "fit_life", FIT).status_code == 200
    assert calculate(api("device"), "fit_life", FIT).status_code == 403
    assert calculate(client, "fit_life", FIT).status_code == 401
    assert calculate(api(), "laws", FIT).status_code == 404


def test_caveats_come_as_a_header_and_in_the_body_on_request(api):
    reply = calculate(api(), "fit_life", FIT, "?caveats=true")
    assert reply["Caveats"] == reply.json()["caveats"][0]["code"] == "few_failures"


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        ({"failures": [3, 5]}, "law"),
        (FIT | {"colour": "red"}, "colour"),
        (FIT | {"\ud800": 1}, "?"),
        (FIT | {"confidence": "0.9"}, "confidence"),
        (FIT | {"suspensions": [4, -1]}, "suspensions.1"),
        (FIT | {"suspensions": [float("nan")]}, "suspensions.0"),
        (FIT | {"suspensions": [1] * 250_001}, "suspensions"),
        ([FIT], "inputs"),
    ],
)
def test_bad_input_is_a_400_that_names_the_field(api, inputs, field):
    reply = calculate(api(), "fit_life", inputs)
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [field])


def test_spoiled_input_gives_finite_outputs_or_names_a_field(api):
    client = api("viewer")
    for name, method in METHODS.items():
        chance = random.Random(f"api {name}")
        for _ in range(15):
            inputs = spoiled(method, chance, [*EXTREMES, *NEVER_VALID, [], [[]], {}, True, "\0", "\ud800"])
            reply = calculate(client, name, inputs)
            assert reply.status_code in (200, 400), (name, inputs)
            if reply.status_code == 400:
                (field,) = reply.json()["errors"]
                assert field.partition(".")[0] in method.inputs.fields, (name, inputs)
            else:
                assert set(json.loads(reply.content, parse_constant=pytest.fail)) <= {
                    each.name for each in method.outputs
                }


def test_openapi_has_a_route_for_each_method(client, db):
    document = client.get("/api/v1/schema/").json()
    for name, method in METHODS.items():
        operation = document["paths"][f"/api/v1/methods/{name}/"]["post"]
        body = operation["requestBody"]["content"]["application/json"]["schema"]
        assert list(body["properties"]) == list(method.inputs.fields)
    assert "end" in document["components"]["schemas"]["RecurrentEventsUnit"]["required"]
