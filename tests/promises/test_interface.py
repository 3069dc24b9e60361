import json

import pytest
from django.core.management import call_command

from tests.promises.interface import api_places, breaks, interface
from tests.promises.store_release import INTERFACE, RELEASES

TEXT, NUMBER = {"type": "string"}, {"type": "number"}


def test_nothing_that_was_promised_is_gone_or_stricter():
    now, releases = interface(), sorted(RELEASES.iterdir())
    assert releases
    for release in releases:
        promised = json.loads((release / INTERFACE).read_text())
        assert {"GET /api/v1/readiness/", "command restore > --force", "engine fit_life > law"} <= {*promised}
        assert list(breaks(promised, now)) == [], release.name


@pytest.mark.postgres
def test_the_models_need_no_further_migration(db):
    call_command("makemigrations", "--check", "--dry-run")


def record(required=(), **properties):
    return {"type": "object", "properties": properties, "required": required}


def route(sent, given):
    def content(name):
        return {"content": {"json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}

    document = {
        "paths": {"/a/": {"post": {"requestBody": content("In"), "responses": {"200": content("Out")}}}},
        "components": {"schemas": {"In": sent, "Out": given}},
    }
    return {
        place: {key: value for key, value in facts.items() if value is not None}
        for place, facts in api_places(document)
    }


@pytest.mark.parametrize(
    ("old", "new", "breaks_input", "breaks_reply"),
    [
        (record(a=TEXT), record(a=TEXT, b=TEXT), False, False),
        (record(a=TEXT), record(["b"], a=TEXT, b=TEXT), True, False),
        (record(a=TEXT), record(a=TEXT, b=record(["c"], c=TEXT)), False, False),
        (record(a=TEXT), record(b=TEXT), True, True),
        (record(a=TEXT), record(["a"], a=TEXT), True, False),
        (record(["a"], a=TEXT), record(a=TEXT), False, True),
        (record(a=TEXT), record(a=NUMBER), True, True),
        (TEXT, {"anyOf": [TEXT, {"type": "null"}]}, False, True),
        (NUMBER, {"type": "integer"}, True, False),
        ({"enum": ["a", "b"]}, {"enum": ["a"]}, True, False),
        ({"enum": ["a"]}, {"enum": ["a", "b"]}, False, False),
        (NUMBER, NUMBER | {"minimum": 0}, True, False),
        ({"maxItems": 5}, {"maxItems": 9}, False, False),
        ({"default": 0.9}, {"default": 0.95}, True, False),
        ({"items": record(a=TEXT)}, {"items": record()}, True, True),
    ],
)
def test_which_changes_count_as_incompatible(old, new, breaks_input, breaks_reply):
    assert any(breaks(route(old, {}), route(new, {}))) == breaks_input
    assert any(breaks(route({}, old), route({}, new))) == breaks_reply
