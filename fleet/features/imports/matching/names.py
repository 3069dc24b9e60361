"""Finds the vehicles, parameters and other names that rows refer to, and prepares those that are new."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from fleet.features.imports.columns.row_log import RowLog, RowStatus
from fleet.features.imports.columns.values import Values
from fleet.features.imports.files.columns import objects
from fleet.features.imports.files.text import quoted
from fleet.features.imports.services.staging import Stage
from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.origins import Record
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records import kinds
from fleet.records.lookup import NameIndex, name_field

_NAMES_LISTED = 10


def values_of(instance: Any, *, without_id: bool = False) -> dict[str, Any]:
    fields = [field for field in instance._meta.concrete_fields if not (without_id and field.primary_key)]
    return {field.attname: getattr(instance, field.attname) for field in fields}


def _unique_by_fold(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Leaves out the texts that two different values share."""
    found = defaultdict(set)
    for text, value in pairs:
        if text:
            found[fold(text)].add(value)
    return {text: values.pop() for text, values in found.items() if len(values) == 1}


class Names:
    def __init__(self, actor: Actor, row_log: RowLog, stage: Stage, *, create_vehicles: bool) -> None:
        self.actor, self.row_log, self.stage, self.create_vehicles = actor, row_log, stage, create_vehicles
        self._instances: dict[Any, dict[int, Any]] = {}
        self._indexes: dict[Any, NameIndex] = {}
        self._created: dict[tuple[Any, str], int] = {}
        self._new: list[tuple[Any, set[int], Values]] = []

    def by_id(self, model: Any) -> dict[int, Any]:
        if model not in self._instances:
            self._instances[model] = {each.pk: each for each in self._stored(model)}
        return self._instances[model]

    def _stored(self, model: Any) -> QuerySet[Any]:
        return known_vehicles(self.actor) if model is Vehicle else model.objects.all()

    def index(self, model: Any) -> NameIndex:
        if model not in self._indexes:
            self._indexes[model] = NameIndex(self._stored(model))
        return self._indexes[model]

    def find(self, model: Any, name: str) -> int | None:
        """As the file's own cells are found, the names that it creates included."""
        return self.index(model).find(name) or self._created.get((model, fold(name)))

    def other_names(self, model: Any) -> dict[int, list[str]]:
        """For what has been renamed or merged, all the names that find it."""
        index, names = self.index(model), defaultdict(list)
        for name, pk in index.former.items():
            names[pk].append(name)
        for name, pk in index.present.items():
            if pk in names:
                names[pk].append(name)
        return names

    def instance(self, model: Any, values: Mapping[str, Any]) -> Any:
        """An unsaved record that can name its vehicle, system and so on without a query."""
        names, relations = _layout(model)
        record = model(*map(values.get, names))  # by position, which is several times quicker
        for field, name, related_model in relations:
            if (pk := values.get(name)) and (related := self._instances.get(related_model, {}).get(pk)):
                field.set_cached_value(record, related)
        return record

    def resolve(self, model: Any, column: kinds.Column, names: Values) -> Values:
        """Ids in place of names."""
        index = self.index(model)
        known, attribute = self.by_id(model), name_field(model)
        known |= model.objects.in_bulk(set(index.present.values()) - known.keys())  # added meanwhile
        counts: Counter[str] = Counter()
        for name, count in zip(names.distinct, np.bincount(names.codes).tolist(), strict=False):
            counts[name] += count
        counts.pop(None, None)  # type: ignore[call-overload]
        ids = {name: index.find(name) for name in counts}
        if model is Vehicle:
            ids |= self._by_whole_number([name for name, pk in ids.items() if not pk], index)
            ids |= self._by_plate_or_vin([name for name, pk in ids.items() if not pk])
        absent = [name for name, _count in counts.most_common() if not ids[name]]
        created: dict[str, int] = {}
        if self.create_vehicles if model is Vehicle else column.type is kinds.Type.NAME:
            created = self._create(model, attribute, absent)
        ours = {name: getattr(known[pk], attribute) for name, pk in (ids | created).items() if pk}
        if merged := next((name for name in ours if name in index.former), None):
            message = _("Former names were followed: %(theirs)s, for one, is now %(ours)s.")
            self.row_log.note(message % {"theirs": quoted(merged), "ours": quoted(ours[merged])})
        self.note_respelt(ours)
        resolved = Values(
            objects([(created.get(name) or ids.get(name)) for name in names.distinct]), names.codes
        )
        for row in np.flatnonzero(names.filled() & ~resolved.filled()).tolist():
            self.row_log.reject([row], column.field, _unknown(model, names[row]))
        self._new.append((model, set(created.values()), resolved))
        return resolved

    def stage_new(self, origin_id: int | None) -> dict[str, list[int]]:
        """Stages the new names that an accepted row uses, and returns their ids by model."""
        accepted = self.row_log.having(RowStatus.ADDED, RowStatus.UPDATED, RowStatus.HELD)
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
        self._created |= {(model, folded): pk for folded, pk in ids.items()}
        return {name: ids[fold(name)] for name in names}

    def _by_whole_number(self, texts: list[str], index: NameIndex) -> dict[str, int]:
        """Programs that take codes for numbers write `45` as `45.0`."""
        wholes = {text: text.removesuffix(".0") for text in texts}
        found = {text: pk for text, whole in wholes.items() if whole.isdigit() and (pk := index.find(whole))}
        if found:
            message = _("Vehicles such as %(text)s were found by their whole number.")
            self.row_log.note(message % {"text": quoted(next(iter(found)))})
        return found

    def _by_plate_or_vin(self, texts: list[str]) -> dict[str, int]:
        vehicles = self.by_id(Vehicle).values() if texts else ()
        known = _unique_by_fold((text, each.pk) for each in vehicles for text in (each.plate, each.vin))
        found = {text: known[fold(text)] for text in texts if fold(text) in known}
        if found:
            message = _("Vehicles such as %(text)s were found by their plate or VIN.")
            self.row_log.note(message % {"text": quoted(next(iter(found)))})
        return found

    def note_respelt(self, spellings: Mapping[str, str]) -> None:
        for name, ours in spellings.items():
            if name != ours and fold(name) == fold(ours):
                message = _("Letter case and spacing were ignored: %(theirs)s, for one, is %(ours)s.")
                return self.row_log.note(message % {"theirs": quoted(name), "ours": quoted(ours)})
        return None

    def _note_new(self, model: Any, instances: list[Any]) -> None:
        if model is Vehicle:
            self.row_log.records["vehicles"] += len(instances)
        elif names := [quoted(each.name) for each in instances if each.name]:
            listed = ", ".join(names[:_NAMES_LISTED] + ["..."] * (len(names) > _NAMES_LISTED))
            message = _("New under %(what)s (%(count)s): %(names)s.")
            self.row_log.note(
                message % {"what": model._meta.verbose_name, "count": len(names), "names": listed}
            )


def _unknown(model: Any, name: str) -> str:
    if model is Vehicle:
        return _("There is no vehicle with the code %(code)s.") % {"code": quoted(name)}
    return _("There is no %(what)s named %(name)s.") % {
        "what": model._meta.verbose_name,
        "name": quoted(name),
    }


@cache
def _layout(model: Any) -> tuple[list[str], list[tuple[Any, str, Any]]]:
    fields = model._meta.concrete_fields
    relations = [(field, field.attname, field.related_model) for field in fields if field.is_relation]
    return [field.attname for field in fields], relations
