"""The record routes in OpenAPI, derived from the declaration of each kind."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.utils.text import capfirst
from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.utils import (
    OpenApiExample,
    OpenApiParameter,
    OpenApiResponse,
    extend_schema,
    extend_schema_view,
)
from rest_framework.serializers import Serializer

from api.records.bodies import MOST_LINES
from api.records.listing import LARGEST_PAGE, PAGE_SIZE, filters_of
from api.records.views import RecordList
from fleet.features.meters.models import Reading
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import Column, Kind, Type

Schema = dict[str, Any]
_JSON_TYPES = {Type.NUMBER: "number", Type.KM: "number", Type.FLAG: "boolean"}
_NOTES = {
    Type.NAME: "A name, created on first use.",
    Type.VEHICLE: "A stored vehicle's code.",
    Type.STORED_NAME: "A stored parameter's name.",
    Type.DAY: "An ISO date.",
    Type.LAST_DAY: "An ISO date.",
    Type.START: "An ISO time, in the fleet's zone if it has no offset. A date alone is its 00:00.",
    Type.END: "An ISO time, in the fleet's zone if it has no offset. A date alone is the next day's 00:00.",
}
_FILTER_NOTES = {
    "vehicle": "A vehicle's code. May be repeated.",
    "depot": "For vehicles, today's depot. For their records, the depot at the time.",
    "suspect": "Only the readings that do, or do not, fit the vehicle's others.",
}
_VERSION = "Changes with the record. Send it back with an edit to get 409 if someone else got there first."
_EXAMPLES: dict[str, Schema] = {
    "vehicles": {"code": "B-101", "model": "Bus 12 m", "depot": "North", "commissioned_on": "2025-01-01"},
    "transfers": {"date": "2025-06-01", "depot": "South"},
    "components": {"name": "Brake pad", "model": "Bus 12 m", "position": "front"},
    "parameters": {
        "name": "Pad thickness",
        "component": "Brake pad",
        "unit": "mm",
        "nominal": 18,
        "limit": 4,
    },
    "meter_changes": {"time": "2025-09-01 10:00", "old_km": 45780, "new_km": 0},
    "readings": {"time": "2025-03-31 08:00", "odometer_km": 15200},
    "failures": {"occurred_at": "2025-03-31 14:30", "restored_at": "2025-04-01", "system": "Brakes"},
    "maintenance": {"started_at": "2025-04-10", "finished_at": "2025-04-10", "kind": "Service A"},
    "downtime": {"started_at": "2025-05-05", "finished_at": "2025-05-06", "state": "organisational"},
    "measurements": {"time": "2025-04-10", "parameter": "Pad thickness", "value": 12.5},
}


class _Declared(Serializer[Any]):
    """Carries a ready schema into the document's components."""

    declared: Schema


class _DeclaredExtension(OpenApiSerializerExtension):
    target_class = _Declared
    match_subclasses = True

    def map_serializer(self, auto_schema: Any, direction: Any) -> Schema:
        return dict(self.target.declared)


def described(view: Any, kind: Kind, *, listed: bool) -> Any:
    """The view, bound to the kind. A second spelling of a route is not `listed` in the document."""
    bound = type(f"{_title(kind)}{view.__name__}", (view,), {"kind": kind})
    if not listed:
        return extend_schema(exclude=True)(bound)
    operations = _list_operations(kind) if view is RecordList else _detail_operations(kind)
    return extend_schema_view(
        **{
            method: extend_schema(operation_id=f"{kind.name}_{verb}", tags=[kind.name], **options)
            for method, (verb, options) in operations.items()
        }
    )(bound)


def _list_operations(kind: Kind) -> dict[str, tuple[str, Schema]]:
    words = kind.model._meta
    filters = [
        OpenApiParameter(
            column.name,
            {"type": _JSON_TYPES.get(column.type, "string")},
            description=_FILTER_NOTES.get(column.name) or _NOTES.get(column.type, "An exact match."),
        )
        for column in filters_of(kind)
    ]
    size = {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "default": PAGE_SIZE}
    paging = [
        OpenApiParameter("limit", size, description="Records a page."),
        OpenApiParameter("cursor", str, description="Set by the address in `next`."),
    ]
    page = _object(
        {"results": {"type": "array", "items": _reference(kind)}, "next": {"type": ["string", "null"]}}
    )
    example = ({"vehicle": "B-101"} if kind.has_vehicle else {}) | _EXAMPLES.get(kind.name, {})
    return {
        "get": (
            "list",
            {
                "summary": f"List {words.verbose_name_plural}",
                "parameters": filters + paging,
                "responses": {
                    200: OpenApiResponse(page, "One page. `next` is the address of the next, or null.")
                },
            },
        ),
        "post": (
            "create",
            {
                "summary": f"Add one {words.verbose_name}",
                "request": _component(kind, "request"),
                "examples": [OpenApiExample("Example", example, request_only=True)],
                "responses": {
                    201: OpenApiResponse(_component(kind, "reply"), "Stored."),
                    200: OpenApiResponse(_component(kind, "reply"), "A repeat: it was stored already."),
                },
            },
        ),
    }


def _detail_operations(kind: Kind) -> dict[str, tuple[str, Schema]]:
    word, reply = kind.model._meta.verbose_name, {"responses": {200: _component(kind, "reply")}}
    guard = {"parameters": [OpenApiParameter("If-Match", str, OpenApiParameter.HEADER, description=_VERSION)]}
    return {
        "get": ("retrieve", {"summary": f"Read one {word}", **reply}),
        "put": (
            "update",
            {"summary": f"Replace one {word}", "request": _component(kind, "request"), **reply, **guard},
        ),
        "patch": (
            "partial_update",
            {
                "summary": f"Change some columns of one {word}",
                "request": _component(kind, "patch"),
                **reply,
                **guard,
            },
        ),
        "delete": ("destroy", {"summary": f"Delete one {word}", "responses": {204: None}, **guard}),
    }


@cache
def _component(kind: Kind, use: str) -> Any:
    sent = use != "reply"
    properties = _properties(kind.model, kind.columns, sent=sent)
    if kind.line_model:
        line = _properties(kind.line_model, kind.line_columns, sent=sent)
        for name, schema in line.items():
            note = f"Of its only line; null if it has none or several. {schema['description']}"
            properties[name] = schema | {"type": [schema["type"][0], "null"], "description": note}
        items = _object(line, required=[] if sent else None)
        properties["lines"] = {"type": "array", "items": items} | ({"maxItems": MOST_LINES} if sent else {})
    if kind.model is Vehicle:
        properties["first_depot"] = properties["depot"]
        properties["depot"] = properties["depot"] | {
            "description": "Today's depot. A change adds a transfer."
        }
    properties["version"] = {"type": "string", "description": _VERSION}
    if not sent:
        properties = {"id": {"type": "integer"}} | properties
    if not sent and kind.model is Reading:
        properties["suspect"] = {
            "type": "boolean",
            "description": "It does not fit the others, and is not used.",
        }
    required = [column.name for column in kind.columns if column.required]
    schema = _object(properties, required={"reply": None, "request": required, "patch": []}[use])
    name = _title(kind) + {"reply": "", "request": "Input", "patch": "Changes"}[use]
    return type(name, (_Declared,), {"declared": schema})


def _properties(model: Any, columns: Iterable[Column], *, sent: bool) -> Schema:
    properties: Schema = {}
    for column in columns:
        field = model._meta.get_field(column.field)
        nullable = not column.required if sent else field.null
        notes = [f"{capfirst(field.verbose_name)}.", field.help_text, _NOTES.get(column.type)]
        schema: Schema = {
            "type": [_JSON_TYPES.get(column.type, "string"), *["null"] * nullable],
            "description": " ".join(str(note) for note in notes if note),
        }
        if column.type is Type.CHOICE:
            schema["enum"] = (
                [value for value, _label in field.choices] + [""] * field.blank + [None] * nullable
            )
        if sent and column.type is Type.TEXT and field.max_length:
            schema["maxLength"] = field.max_length
        properties[column.name] = schema
        if sent and column.miles_name:
            properties[column.miles_name] = schema | {"description": f"In place of `{column.name}`."}
    return properties


def _object(properties: Schema, required: list[str] | None = None) -> Schema:
    required = list(properties) if required is None else required
    return {"type": "object", "properties": properties} | ({"required": required} if required else {})


def _reference(kind: Kind) -> Schema:
    return {"$ref": f"#/components/schemas/{_title(kind)}"}


def _title(kind: Kind) -> str:
    return f"{kind.model.__name__}Record"
