"""The record routes in OpenAPI, derived from the declaration of each kind."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db.models import IntegerField
from django.utils.text import capfirst
from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.utils import (
    OpenApiExample,
    OpenApiParameter,
    OpenApiResponse,
)
from rest_framework.serializers import Serializer

from api.common.schema import FleetSchema
from api.records.bodies import MAX_LINES
from api.records.examples import EXAMPLES
from fleet.records.kinds import Column, Type

Schema = dict[str, Any]
JSON_TYPES = {Type.NUMBER: "number", Type.KM: "number", Type.FLAG: "boolean", Type.OBJECT: "object"}
TYPE_NOTES = {
    Type.NAME: "A name, created on first use.",
    Type.VEHICLE: "A stored vehicle's code.",
    Type.STORED_NAME: "The name of one that is stored already.",
    Type.DAY: "An ISO date.",
    Type.LAST_DAY: "An ISO date.",
    Type.START: "An ISO time, in the fleet's zone if it has no offset. A date alone is its 00:00.",
    Type.END: "An ISO time, in the fleet's zone if it has no offset. A date alone is the next day's 00:00.",
}
_SUMMARIES = {
    "list": "List {many}",
    "create": "Add one {one}",
    "retrieve": "Read one {one}",
    "update": "Replace one {one}",
    "partial_update": "Change some columns of one {one}",
    "destroy": "Delete one {one}",
}
_VERSION = (
    "Changes with the record. Send it back with an edit to get 409 if someone else has changed it since."
)
_WARNINGS = {
    "type": "object",
    "additionalProperties": {"type": "array", "items": {"type": "string"}},
    "description": "Only in the reply to a write that stored implausible values: why, by column.",
}


class _Declared(Serializer[Any]):
    """Carries a ready schema into the document's components."""

    declared: Schema


class _DeclaredExtension(OpenApiSerializerExtension):
    target_class = _Declared
    match_subclasses = True

    def map_serializer(self, auto_schema: Any, direction: Any) -> Schema:
        return dict(self.target.declared)


class RecordSchema(FleetSchema):
    view: Any

    def is_excluded(self) -> bool:
        return not self.view.in_schema

    def get_operation_id(self) -> str:
        return f"{self.view.kind.name}_{self.view.action}"

    def get_tags(self) -> list[str]:
        return [self.view.kind.name]

    def get_summary(self) -> str:
        words = self.view.kind.model._meta
        return _SUMMARIES[self.view.action].format(one=words.verbose_name, many=words.verbose_name_plural)

    def get_description(self) -> str:  # type: ignore[override]
        return ""  # not the view set's docstring

    def get_override_parameters(self) -> list[Any]:
        guard = OpenApiParameter("If-Match", str, OpenApiParameter.HEADER, description=_VERSION)
        return [guard] if self.method in ("PUT", "PATCH", "DELETE") else []

    def get_examples(self) -> list[OpenApiExample]:
        kind = self.view.kind
        body = ({"vehicle": "B-101"} if kind.has_vehicle else {}) | EXAMPLES.get(kind.name, {})
        return [OpenApiExample("Example", body, request_only=True)] if self.method == "POST" else []

    def get_request_serializer(self) -> Any:
        return _component(self.view.__class__, "patch" if self.method == "PATCH" else "request")

    def get_response_serializers(self) -> Any:
        reply = _component(self.view.__class__, "reply")
        if self.view.action == "list":
            item = {"$ref": f"#/components/schemas/{reply.__name__}"}
            return {200: OpenApiResponse(item, "One page. `next` is the address of the next, or null.")}
        if self.method == "POST":
            return {
                201: OpenApiResponse(reply, "Stored."),
                200: OpenApiResponse(reply, "A repeat: it was stored already."),
            }
        return {204: None} if self.method == "DELETE" else {200: reply}


@cache
def _component(view: Any, use: str) -> Any:
    kind, sent = view.kind, use != "reply"
    properties = _properties(kind.model, kind.columns, sent=sent)
    if kind.line_model:
        line = _properties(kind.line_model, kind.line_columns, sent=sent)
        for name, schema in line.items():
            note = f"Of its only line; null if it has none or several. {schema['description']}"
            properties[name] = schema | {"type": [schema["type"][0], "null"], "description": note}
        items = object_schema(line, required=[] if sent else None)
        properties["lines"] = {"type": "array", "items": items} | ({"maxItems": MAX_LINES} if sent else {})
    properties["version"] = {"type": "string", "description": _VERSION}
    if not sent:
        properties = {"id": {"type": "integer"}} | properties
    view.describe(properties, sent=sent)
    required = [column.name for column in kind.columns if column.required]
    schema = object_schema(properties, required={"reply": None, "request": required, "patch": []}[use])
    if not sent:
        schema["properties"] = properties | {"warnings": _WARNINGS}
    name = f"{kind.model.__name__}Record" + {"reply": "", "request": "Input", "patch": "Changes"}[use]
    return type(name, (_Declared,), {"declared": schema})


def _properties(model: Any, columns: Iterable[Column], *, sent: bool) -> Schema:
    properties: Schema = {}
    for column in columns:
        field = model._meta.get_field(column.field)
        nullable = not column.required if sent else field.null
        notes = [f"{capfirst(field.verbose_name)}.", field.help_text, TYPE_NOTES.get(column.type)]
        plain = "integer" if isinstance(field, IntegerField) else "string"
        schema: Schema = {
            "type": [JSON_TYPES.get(column.type, plain), *["null"] * nullable],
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


def object_schema(properties: Schema, required: list[str] | None = None) -> Schema:
    required = list(properties) if required is None else required
    return {"type": "object", "properties": properties} | ({"required": required} if required else {})


def query_parameter(name: str, schema: Schema, description: str) -> Schema:
    return {"in": "query", "name": name, "schema": schema, "description": description}
