"""The one rule by which every entry point finds a vehicle or a name."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from fleet.platform.language import look_alikes
from fleet.platform.models.fields import check_text
from fleet.platform.models.names import refuse_twin
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records.models import FormerName


def name_field(model: Any) -> str:
    return "code" if model is Vehicle else getattr(model, "name_field", "name")


class NameIndex:
    """An exact match wins. Failing that, letter case, spacing and Unicode form do not matter.

    A former name finds what it now stands for, until it is given to something else. Last, a standard name
    and the word that pages show for it in any language find each other.
    """

    def __init__(self, candidates: QuerySet[Any]) -> None:
        model = candidates.model
        self.present: dict[str, int] = dict(candidates.order_by().values_list(name_field(model), "pk"))
        ids = set(self.present.values())
        self.renamed: dict[str, int] = {}
        self.merged: dict[str, int] = {}  # the names of duplicates, each with the id of the one that was kept
        for name, pk, merged in former_names(model).values_list("name", "record_id", "merged"):
            if pk in ids and name not in self.present:
                (self.merged if merged else self.renamed)[name] = pk
        self.former = self.merged | self.renamed
        self._spellings = _by_fold(self.merged) | _by_fold(self.renamed) | _by_fold(self.present)

    def find(self, text: str) -> int | None:
        """Of stored twins that both differ from the text, the older."""
        name = self._stored_spelling(text)
        return self.present.get(name) or self.former.get(name)

    def is_merged_away(self, text: str) -> bool:
        """Whether the text names a duplicate, whose own values say nothing about the one that was kept."""
        return self._stored_spelling(text) in self.merged

    def _stored_spelling(self, text: str) -> str:
        if text in self.present or text in self.former:
            return text
        if (spelling := self._spellings.get(fold(text))) is not None:
            return spelling
        return next((self._spellings[each] for each in look_alikes(text) if each in self._spellings), text)


def _by_fold(ids: Mapping[str, int]) -> dict[str, str]:
    return {fold(name): name for name in sorted(ids, key=lambda name: -ids[name])}


def former_names(model: Any) -> QuerySet[FormerName]:
    return FormerName.objects.filter(model_name=model._meta.model_name)


def note_name(named: Any, stored: Any) -> None:
    """After a save: its name no longer finds anything else, and the name that it had still finds it."""
    model, field = type(named), name_field(type(named))
    name, old = getattr(named, field), stored and getattr(stored, field)
    if stored and fold(name) == fold(old):
        return
    names = former_names(model)
    taken = [pk for pk, former in names.values_list("pk", "name") if fold(former) == fold(name)]
    names.filter(pk__in=taken).delete()
    if stored:
        _remember(model, old, named.pk, merged=False)


def note_merge(duplicate: Any, kept: Any) -> None:
    model = type(kept)
    former_names(model).filter(record_id=duplicate.pk).update(record_id=kept.pk, merged=True)
    _remember(model, getattr(duplicate, name_field(model)), kept.pk, merged=True)


def _remember(model: Any, name: str, pk: int, *, merged: bool) -> None:
    values = {"record_id": pk, "merged": merged}
    FormerName.objects.update_or_create(model_name=model._meta.model_name, name=name, defaults=values)


def find_named(candidates: QuerySet[Any], text: str) -> Any:
    """The candidate that the text names, or None."""
    try:
        check_text(text)
    except ValidationError:
        return None
    if exact := candidates.filter(**{name_field(candidates.model): text}).first():
        return exact
    pk = NameIndex(candidates).find(text)
    return candidates.filter(pk=pk).first() if pk else None


def known_spelling(model: Any, text: str) -> str:
    """The stored name that the text finds, else the text."""
    return str(find_named(model.objects.all(), text) or text) if text else text


def check_no_twin(named: Any, stored: Any) -> None:
    field = name_field(type(named))
    if not stored or getattr(named, field) != getattr(stored, field):
        refuse_twin(named, field)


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
        if found := find_named(self._vehicles if model is Vehicle else model.objects.all(), name):
            return found
        if model is Vehicle:
            raise ValidationError(_("There is no vehicle with the code %(code)r."), params={"code": name})
        if model.unknown_message:
            raise ValidationError(model.unknown_message, params={"name": name})
        model._meta.get_field("name").run_validators(name)
        return model.objects.get_or_create(name=name, defaults=model.defaults_for(name))[0]
