"""The public interface as a list of places."""

import argparse
import dataclasses
import inspect
import json
import math

from django.core.management import BaseCommand, get_commands, load_command_class

import reliability_core

INTO = " > "  # joins a place to its parent
_FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_FIXED = ("default", "takes", "pattern")


def interface():
    from drf_spectacular.generators import SchemaGenerator

    places = [*api_places(SchemaGenerator().get_schema(public=True)), *_command_places(), *_engine_places()]
    kept = {
        place: {key: value for key, value in facts.items() if value is not None} for place, facts in places
    }
    return json.loads(json.dumps(kept, default=str))


def breaks(old, new):
    """What would stop a program that was written for `old`."""
    for place in sorted(old.keys() | new.keys()):
        parent = place.rpartition(INTO)[0]
        if place not in new:
            if not parent or parent in new:
                yield f"{place}: removed"
        elif place in old:
            compare = _reply_breaks if _is_reply(place) else _input_breaks
            yield from (f"{place}: {why}" for why in compare(old[place], new[place]))
        elif parent in old and new[place].get("required") and not _is_reply(place):
            yield f"{place}: new and required"


def _is_reply(place):
    return place.partition(INTO)[2].startswith("reply")


def _reply_breaks(old, new):
    if old.get("required") and not new.get("required"):
        yield "no longer always given"
    if not _covers(old.get("types"), new.get("types")):
        yield f"may now be {new.get('types')}"


def _input_breaks(old, new):
    if new.get("required") and not old.get("required"):
        yield "now required"
    for key in ("types", "enum"):
        if not _covers(new.get(key), old.get(key)):
            yield f"now takes only {new[key]}"
    yield from (f"{key} rose" for key in _FLOORS if new.get(key, -math.inf) > old.get(key, -math.inf))
    yield from (f"{key} fell" for key in _CEILINGS if new.get(key, math.inf) < old.get(key, math.inf))
    yield from (f"{key} changed" for key in _FIXED if key in old and new.get(key) != old[key])


def _covers(wide, narrow):
    """None stands for anything."""
    if wide is None or narrow is None:
        return wide is None
    return all(each in wide or (each == "integer" and "number" in wide) for each in narrow)


def api_places(document):
    shared = document["components"]["schemas"]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield (route := f"{method.upper()} {path}"), {}
            for each in operation.get("parameters", []):
                place = f"{route}{INTO}{each['in']} {each['name']}"
                yield from _schema_places(place, each["schema"], each.get("required"), shared)
            body = operation.get("requestBody", {})
            for media, content in body.get("content", {}).items():
                yield from _schema_places(f"{route}{INTO}{media}", content["schema"], False, shared)
            for status, reply in operation["responses"].items():
                if status < "400" or (path, status) == ("/api/v1/readiness/", "400"):  # errors share a shape
                    schema = next(iter(reply.get("content", {}).values()), {}).get("schema", {})
                    yield from _schema_places(f"{route}{INTO}reply {status}", schema, False, shared)


def _schema_places(place, schema, required, shared, within=()):
    forms = list(_forms(schema, shared, within))
    facts = {key: form[key] for form in forms for key in (*_FLOORS, *_CEILINGS, *_FIXED) if key in form}
    types = {name for form in forms for name in _as_list(form.get("type", []))}
    values = [
        value for form in forms for value in form.get("enum", [form["const"]] if "const" in form else [])
    ]
    yield (
        place,
        facts | {"types": sorted(types) or None, "enum": values or None, "required": required or None},
    )
    within = (*within, *(form["$ref"] for form in forms if "$ref" in form))
    objects = [form for form in forms if "properties" in form]
    children = [(name, child) for form in objects for name, child in form["properties"].items()]
    children += [
        (name, form[key])
        for form in forms
        for name, key in (("[]", "items"), ("{}", "additionalProperties"))
        if isinstance(form.get(key), dict)
    ]
    for name in dict(children):
        always = bool(objects) and all(name in form.get("required", ()) for form in objects)
        either = {"anyOf": [child for other, child in children if other == name]}
        yield from _schema_places(f"{place}{INTO}{name}", either, always, shared, within)


def _forms(schema, shared, within):
    """The schema and all that it refers to or chooses between. One that holds itself is followed once."""
    yield schema
    if "$ref" in schema and schema["$ref"] not in within:
        yield from _forms(shared[schema["$ref"].rpartition("/")[2]], shared, within)
    for key in ("anyOf", "oneOf", "allOf"):
        for each in schema.get(key, []):
            yield from _forms(each, shared, within)


def _as_list(value):
    return value if isinstance(value, list) else [value]


def _command_places():
    common = BaseCommand().create_parser("", "")._option_string_actions
    djangos = ("migrate", "createsuperuser")  # wrapped here, but their flags are not ours to promise
    for name in sorted(name for name, app in get_commands().items() if app == "fleet"):
        yield (command := f"command {name}"), {}
        actions = (
            [] if name in djangos else load_command_class("fleet", name).create_parser("", name)._actions
        )
        positional = [action for action in actions if not action.option_strings]
        for action in actions:
            facts = {
                "required": action.required or None,
                "enum": action.choices and list(action.choices),
                "default": None if action.default is argparse.SUPPRESS else action.default,
                "takes": "nothing" if action.nargs == 0 else "a value",
            }
            for flag in action.option_strings or [f"argument {positional.index(action) + 1}"]:
                if flag not in common:
                    yield f"{command}{INTO}{flag}", facts


def _engine_places():
    from reliability_core.catalogue import all_methods

    for name in reliability_core.__all__:
        yield f"engine {name}", {}
    for name in all_methods():
        signature = inspect.signature(getattr(reliability_core, name))
        yield (function := f"engine {name}"), {}
        for each in signature.parameters.values():
            facts = {"required": True} if each.default is each.empty else {"default": each.default}
            yield f"{function}{INTO}{each.name}", facts
        for each in dataclasses.fields(signature.return_annotation):
            if not each.name.startswith("_"):
                yield f"{function}{INTO}reply {each.name}", {}


def snapshot():
    """A place on each line."""
    places = interface()
    lines = [f"{json.dumps(place)}: {json.dumps(places[place], sort_keys=True)}" for place in sorted(places)]
    return "{\n" + ",\n".join(lines) + "\n}\n"
