"""Gives generated requests names that exist and times that parse, so that they get past the first check."""

import random
import re

from django.apps import apps

from fleet.records.kinds import KINDS
from tests.world import AWKWARD, days_ago

_NAMED = {
    "vehicle": ("Vehicle", "code"),
    "model": ("VehicleModel", "name"),
    "depot": ("Depot", "name"),
    "component": ("Component", "name"),
    "parameter": ("Parameter", "name"),
    "signal": ("Signal", "name"),
    "rule": ("DamageRule", "name"),
    "serial": ("Unit", "serial"),
    "system": ("System", "name"),
}
_START = re.compile(
    r"from|start|day|date|(\w*time)|(occurred|reported|started|fitted)_at|(commissioned|starts)_on|records_from",
    re.I,
)
_END = re.compile(r"to|(restored|removed|finished|expected_back)_at|retired_on")
_FAR_TIMES = ["0001-01-01", "1900-01", "1970-01-01T00:00+23:59", "2099-12-31", "9999-12-31T23:59:59-12:00"]
_LEFT_OUT = {"version", "cursor", "offset"}


class Plausible:
    def __init__(self, seed, document):
        self.keys = set(re.findall(r'"(\w+)"', document))  # an invented key would be refused
        self.random = random.Random(seed)

    def request(self, case):
        """The same keys as the case, with other values."""
        parts = {"query": self._value("", dict(case.query or {})), "media_type": case.media_type}
        if case.media_type:
            parts["body"] = self._value("", case.body)
        address = {name: self._address(name, case.path) for name in case.path_parameters or {}}
        return case.operation.Case(path_parameters=address, **parts)

    def _address(self, name, path):
        if name == "name":
            return "fit_life"
        if name == "kind":
            return "defects"
        route = path.split("/")[3].replace("damage-rules", "damage_rules")
        others = {
            "attachments": "Attachment",
            "alerts": "Alert",
            "service-plans": "ServicePlan",
            "job-codes": "CodingStep",
        }
        return self._stored(KINDS[route].model.__name__ if route in KINDS else others[route], "pk") or 1

    def _stored(self, model, field):
        values = apps.get_model("fleet", model).objects.order_by("pk").values_list(field, flat=True)[:2]
        return self.random.choice(list(values) or [None])

    def _value(self, key, value):
        if isinstance(value, dict):
            names = [name for name in value if name in self.keys and name not in _LEFT_OUT]
            return {name: self._value(name, value[name]) for name in names}
        if isinstance(value, list):
            return [self._value(key, each) for each in value]
        is_rare = self.random.random() < 0.15
        if isinstance(value, float) and not is_rare:
            return self.random.choice([0, 0.5, 0.9, 12, 30_000])
        if not isinstance(value, str):
            return value
        if key in _NAMED:
            return self._stored(*_NAMED[key])
        if _START.fullmatch(key) or _END.fullmatch(key):
            time = days_ago(self.random.randint(*((0, 50) if _END.fullmatch(key) else (50, 290))))
            return self.random.choice(_FAR_TIMES if is_rare else [time, time[:10], time[:10]])
        return value or (AWKWARD if key in ("code", "name", "kind") else value)
