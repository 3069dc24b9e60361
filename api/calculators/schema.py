"""Each method's route in OpenAPI, derived from its declaration."""

from copy import deepcopy
from typing import Any

from reliability_core.catalogue import Method, subjects
from reliability_core.catalogue.reference import passages

Schema = dict[str, Any]
_COMPONENTS = "#/components/schemas/"
_CAVEAT = {
    "type": "object",
    "properties": {"code": {"type": "string"}, "message": {"type": "string"}},
    "required": ["code", "message"],
}
_CAVEATS = {
    "type": "array",
    "items": {"$ref": f"{_COMPONENTS}Caveat"},
    "description": "With `?caveats=true`.",
}


def describe_each_method(result: Schema, **context: Any) -> Schema:
    """Replaces the one route that serves every method by a route for each."""
    generic = next((path for path in result["paths"] if path.endswith("/methods/{name}/")), None)
    if generic is None:
        return result
    shared = result["paths"][generic].pop("post")
    shared["parameters"] = [each for each in shared["parameters"] if each["in"] != "path"]
    for status in ("404", "409"):
        shared["responses"].pop(status, None)
    components = result["components"]["schemas"]
    components["Caveat"] = _CAVEAT
    for subject in subjects():
        for method in subject.methods:
            operation = _operation(method, deepcopy(shared), components) | {
                "tags": [f"methods: {subject.name}"]
            }
            result["paths"][generic.format(name=method.name)] = {"post": operation}
    return result


def _operation(method: Method, operation: Schema, components: Schema) -> Schema:
    stem = method.name.title().replace("_", "")
    inputs, outputs = method.input_schema(f"{_COMPONENTS}{stem}{{name}}"), method.output_schema()
    components.update({f"{stem}{name}": record for name, record in inputs.pop("$defs", {}).items()})
    outputs["properties"]["caveats"] = _CAVEATS
    examples = {
        f"example-{number}": {"summary": example.title, "value": example.inputs}
        for number, example in enumerate(method.examples, 1)
    }
    operation["responses"]["200"] |= {
        "description": "The outputs whose conditions are met.",
        "content": {"application/json": {"schema": outputs}},
    }
    paragraphs = [f"```\n{text}\n```" if is_code else text for is_code, text in passages(method)]
    return operation | {
        "operationId": method.name,
        "summary": method.question,
        "description": "\n\n".join(paragraphs),
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": inputs, "examples": examples}},
        },
    }
