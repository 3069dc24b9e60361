"""How other pages open a method's form already filled."""

import json
from collections.abc import Mapping
from typing import Any

from django.urls import reverse

from fleet.models import Component, Vehicle


def inputs_json(inputs: Mapping[str, Any]) -> str:
    """For the `inputs` field of a form posted to a method's page, where a link would be too long."""
    return json.dumps(inputs, separators=(",", ":"), default=lambda array: array.tolist())


def method_url(
    name: str,
    inputs: Mapping[str, Any],
    vehicle: Vehicle | int | None = None,
    component: Component | int | None = None,
) -> str:
    """Distances are in the fleet's own unit. The vehicle and component are offered when it is saved."""
    records = {"vehicle": vehicle, "component": component}
    query = {key: getattr(record, "pk", record) for key, record in records.items() if record}
    return reverse("method-detail", args=[name], query={"inputs": inputs_json(inputs), **query})
