"""Finds the vehicles, parameters and other names that rows refer to, and prepares those that are new."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fleet.features.imports.columns.row_log import RowLog, RowStatus
from fleet.features.imports.columns.values import Values
from fleet.features.imports.files.columns import objects
from fleet.features.imports.files.text import quoted
from fleet.features.imports.services.staging import Stage
from fleet.features.wear.models import Parameter
from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records import kinds
from fleet.records.models import FormerName

_NAMES_LISTED = 10


def values_of(instance: Any, *, without_id: bool = False) -> dict[str, Any]:
    fields = [field for field in instance._meta.concrete_fields if not (without_id and field.primary_key)]
    return {field.attname: getattr(instance, field.attname) for field in fields}


def unique_by_fold(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Leaves out the texts that two different values share."""
    found = defaultdict(set)
    for text, value in pairs:
        if text:
            found[fold(text)].add(value)
    return {text: values.pop() for text, values in found.items() if len(values) == 1}


class Names:
    def __init__(self, actor: Actor, ledger: RowLog, stage: Stage, *, create_vehicles: bool) -> None:
        self.actor, self.ledger, self.stage, self.create_vehicles = actor, ledger, stage, create_vehicles
        self._instances: dict[Any, dict[int, Any]] = {}
        self._new: list[tuple[Any, set[int], Values]] = []

    def by_id(self, model: Any) -> dict[int, Any]:
        if model not in self._instances:
            stored = known_vehicles(self.actor) if model is Vehicle else model.objects.all()
            self._instances[model] = {each.pk: each for each in stored}
        return self._instances[model]

    def instance(self, model: Any, values: Mapping[str, Any]) -> Any:
        """An unsaved record that can name its vehicle, system and so on without a query."""
        names, relations = _layout(model)
        record = model(*map(values.get, names))  # by position, which is several times quicker
        for field, name, related_model in relations:
            if (pk := values.get(name)) and (related := self._instances.get(related_model, {}).get(pk)):
                field.set_cached_value(record, related)
        return record

    def resolve(self, model: Any, column: kinds.Column, names: Values) -> Values:
        """Ids in place of names. The exact spelling comes first, then any letter case."""
        attribute = "code" if model is Vehicle else "name"
        present = {getattr(each, attribute): pk for pk, each in self.by_id(model).items()}
        exact = self.merged_away(model, names.distinct) | present
        alike = unique_by_fold(exact.items())
        counts: Counter[str] = Counter()
        for name, count in zip(names.distinct, np.bincount(names.codes).tolist(), strict=False):
            counts[name] += count
        counts.pop(None, None)  # type: ignore[call-overload]
        ids = {name: exact.get(name) or alike.get(fold(name)) for name in counts}
        if model is Vehicle:
            ids |= self._by_whole_number([name for name, pk in ids.items() if not pk], exact)
            ids |= self._by_plate_or_vin([name for name, pk in ids.items() if not pk])
        absent = [name for name, _count in counts.most_common() if not ids[name]]
        created: dict[str, int] = {}
        if model is not Parameter and (model is not Vehicle or self.create_vehicles):
            created = self._create(model, attribute, absent)
        self._note_respelt(model, attribute, {name: created.get(name) or ids[name] for name in ids})
        resolved = Values(
            objects([(created.get(name) or ids.get(name)) for name in names.distinct]), names.codes
        )
        for row in np.flatnonzero(names.filled() & ~resolved.filled()).tolist():
            self.ledger.reject([row], column.field, _unknown(model, names[row]))
        self._new.append((model, set(created.values()), resolved))
        return resolved

    def merged_away(self, model: Any, names: Iterable[str | None]) -> dict[str, int]:
        """Former names, with the id of what each was merged into. Notes those among `names`."""
        stored = FormerName.objects.filter(model_name=model._meta.model_name).values_list("name", "record_id")
        known = self.by_id(model) if stored else {}
        in_use = {str(each) for each in known.values()}
        former = {name: pk for name, pk in stored if pk in known and name not in in_use}
        if met := next((name for name in names if name in former), None) if former else None:
            message = _("Merged names were followed: %(theirs)s, for one, is now %(ours)s.")
            self.ledger.note(message % {"theirs": quoted(met), "ours": quoted(str(known[former[met]]))})
        return former

    def stage_new(self, origin_id: int | None) -> dict[str, list[int]]:
        """Stages the new names that an accepted row uses, and returns their ids by model."""
        accepted = self.ledger.having(RowStatus.ADDED, RowStatus.UPDATED, RowStatus.HELD)
        staged = {}
        for model, new_ids, values in self._new:
            if used := sorted(new_ids.intersection(values.distinct[np.unique(values.codes[accepted])])):
                instances = [self.by_id(model)[pk] for pk in used]
                origin = {"origin_id": origin_id} if issubclass(model, Record) else {}
                self.stage.add(model, [values_of(each) | origin for each in instances])
                staged[model._meta.model_name] = used
                self._note_new(model, instances)
        return staged

    def _create(self, model: Any, attribute: str, names: list[str]) -> dict[str, int]:
        """Spellings that differ in letter case become one name, written as the first of them."""
        spellings = {fold(name): name for name in reversed(names)}
        ids = dict(zip(sorted(spellings), self.stage.reserve_ids(model, len(spellings)), strict=True))
        for folded, name in spellings.items():
            extra = {} if model is Vehicle else model.defaults_for(name)
            self.by_id(model)[ids[folded]] = model(pk=ids[folded], **{attribute: name}, **extra)
        return {name: ids[fold(name)] for name in names}

    def _by_whole_number(self, texts: list[str], ids: Mapping[str, int]) -> dict[str, int]:
        """Programs that take codes for numbers write `45` as `45.0`."""
        wholes = {text: text.removesuffix(".0") for text in texts}
        found = {text: ids[whole] for text, whole in wholes.items() if whole.isdigit() and whole in ids}
        if found:
            message = _("Vehicles such as %(text)s were found by their whole number.")
            self.ledger.note(message % {"text": quoted(next(iter(found)))})
        return found

    def _by_plate_or_vin(self, texts: list[str]) -> dict[str, int]:
        vehicles = self.by_id(Vehicle).values() if texts else ()
        known = unique_by_fold((text, each.pk) for each in vehicles for text in (each.plate, each.vin))
        found = {text: known[fold(text)] for text in texts if fold(text) in known}
        if found:
            message = _("Vehicles such as %(text)s were found by their plate or VIN.")
            self.ledger.note(message % {"text": quoted(next(iter(found)))})
        return found

    def _note_respelt(self, model: Any, attribute: str, ids: dict[str, Any]) -> None:
        spellings = {name: getattr(self.by_id(model)[pk], attribute) for name, pk in ids.items() if pk}
        for name, ours in spellings.items():
            if name != ours and fold(name) == fold(ours):
                message = _("Letter case and spacing were ignored: %(theirs)s, for one, is %(ours)s.")
                return self.ledger.note(message % {"theirs": quoted(name), "ours": quoted(ours)})
        return None

    def _note_new(self, model: Any, instances: list[Any]) -> None:
        if model is Vehicle:
            self.ledger.records["vehicles"] += len(instances)
        elif names := [quoted(each.name) for each in instances if each.name]:
            listed = ", ".join(names[:_NAMES_LISTED] + ["..."] * (len(names) > _NAMES_LISTED))
            message = _("New under %(what)s (%(count)s): %(names)s.")
            self.ledger.note(
                message % {"what": model._meta.verbose_name, "count": len(names), "names": listed}
            )


def _unknown(model: Any, name: str) -> str:
    if model is Vehicle:
        return _("There is no vehicle with the code %(code)s.") % {"code": quoted(name)}
    return _("There is no wear parameter named %(name)s.") % {"name": quoted(name)}


@cache
def _layout(model: Any) -> tuple[list[str], list[tuple[Any, str, Any]]]:
    fields = model._meta.concrete_fields
    relations = [(field, field.attname, field.related_model) for field in fields if field.is_relation]
    return [field.attname for field in fields], relations
