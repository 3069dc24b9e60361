"""Finds the vehicle or the name that a text stands for."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.translation import gettext as _

from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import FormerName


class Lookup:
    """Finds what a row names, and remembers it. Use it inside the transaction that saves the rows."""

    def __init__(self, vehicles: Any = None) -> None:
        self._vehicles = Vehicle.objects.all() if vehicles is None else vehicles
        self._found: dict[tuple[Any, str], Model] = {}

    def find(self, model: Any, name: str) -> Any:
        if (model, name) not in self._found:
            self._found[model, name] = self._fetch(model, name)
        return self._found[model, name]

    def _fetch(self, model: Any, name: str) -> Any:
        if model is Vehicle:
            if vehicle := self._vehicles.filter(code=name).first() or _merged_into(self._vehicles, name):
                return vehicle
            raise ValidationError(_("There is no vehicle with the code %(code)r."), params={"code": name})
        if model.unknown_message:
            if named := model.objects.filter(name=name).first():
                return named
            raise ValidationError(model.unknown_message, params={"name": name})
        model._meta.get_field("name").run_validators(name)
        if named := model.objects.filter(name=name).first() or _merged_into(model.objects.all(), name):
            return named
        return model.objects.get_or_create(name=name, defaults=model.defaults_for(name))[0]


def _merged_into(candidates: Any, name: str) -> Any:
    former = FormerName.objects.filter(model_name=candidates.model._meta.model_name, name=name)
    return candidates.filter(pk__in=former.values("record_id")).first()
