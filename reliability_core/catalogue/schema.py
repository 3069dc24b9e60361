"""JSON Schema (2020-12, as in OpenAPI 3.1) of a method's inputs and outputs."""

from collections.abc import Iterable
from typing import Any

from reliability_core.catalogue.fields import Input, Output
from reliability_core.catalogue.inputs import InputSet
from reliability_core.catalogue.request_size import MAX_REQUEST_VALUES
from reliability_core.catalogue.results import OutputField
from reliability_core.catalogue.shapes import Shape

Schema = dict[str, Any]


def input_schema(inputs: InputSet, ref_template: str) -> Schema:
    """Nested records are under ``$defs``, and referred to through `ref_template`."""
    records: dict[str, Schema] = {}

    def of_set(members: InputSet) -> Schema:
        properties = {}
        for name, field in members.fields.items():
            schema = of_shape(field.shape)
            if field.about.one_for_all:
                schema = {"anyOf": [schema, schema["items"]]}
            if (default := field.about.default) is not None:
                schema["default"] = list(default) if field.shape.item else default
            if {} not in field.about.when.clauses:
                schema["x-applies-when"] = field.about.when.as_json()
            properties[name] = schema | _described(field.about)
        required = [name for name, field in members.fields.items() if field.always_required]
        return _object(properties, required) | {"additionalProperties": False}

    def of_shape(shape: Shape) -> Schema:
        if shape.item:
            lengths = {"minItems": shape.min_length, "maxItems": min(shape.max_length, MAX_REQUEST_VALUES)}
            return {"type": "array", "items": of_shape(shape.item), **lengths}
        if shape.record_type is None:
            return shape.adapter.json_schema()
        name = shape.record_type.__name__
        if name not in records:
            records[name] = {}  # a record may hold itself
            records[name] = of_set(shape.record)
        return {"$ref": ref_template.format(name=name)}

    schema = of_set(inputs)
    return schema | {"$defs": records} if records else schema


def output_schema(outputs: Iterable[OutputField]) -> Schema:
    properties = {each.name: _output_type(each.shape) | _described(each.about) for each in outputs}
    return _object(properties, [each.name for each in outputs if not each.shape.nullable])


def _output_type(shape: Shape) -> Schema:
    if shape.item:
        item = _output_type(shape.item)
        return {
            "type": "array",
            "items": {"anyOf": [item, {"type": "null"}]} if shape.item.nullable else item,
        }
    if shape.kind == "choice":
        return shape.adapter.json_schema()
    return {"type": "string" if shape.kind == "text" else shape.kind}


def _object(properties: Schema, required: list[str]) -> Schema:
    return {"type": "object", "properties": properties} | ({"required": required} if required else {})


def _described(about: Input | Output) -> Schema:
    description = " ".join(filter(None, [about.help, about.unit and f"Unit: {about.unit}."]))
    return {"title": about.label} | ({"description": description} if description else {})
