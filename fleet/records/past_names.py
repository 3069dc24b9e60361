"""What the names in an old row of the history stand for today."""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold
from fleet.records.kinds import KINDS, NAME_LISTS
from fleet.records.lookup import Lookup, find_named, name_field
from fleet.records.models import Change

MERGE = "merge"  # the kind of change that comes before the deletion of a duplicate


class _Release(NamedTuple):
    """A change by which something gave up its name."""

    change_id: int
    record_id: int
    name: str


class Bearer(NamedTuple):
    record_id: int | None  # None: whatever has the name today has had it ever since
    name: str  # the last that it is known by


class PastNames:
    """A name in a row meant whatever next gave that name up. The history has every rename and merge."""

    def __init__(self, model: Any) -> None:
        self.model = model
        declared: dict[str, Any] = {**KINDS, **NAME_LISTS}
        kind = next(name for name, each in declared.items() if each.model is model)
        self._releases: dict[str, list[_Release]] = defaultdict(list)
        self._deletions: dict[int, _Release] = {}
        self._renamed: set[int] = set()
        rows = Change.objects.filter(kind=kind, before__isnull=False).order_by("pk")
        for pk, record_id, *versions in rows.values_list("pk", "record_id", "before", "after").iterator():
            old, new = ((row or {}).get(name_field(model)) for row in versions)
            if old and old != new:
                self._releases[old].append(release := _Release(pk, record_id, old))
                if new:
                    self._renamed.add(record_id)
                else:
                    self._deletions[record_id] = release

    def bearer(self, name: str, change_id: int) -> Bearer:
        """What had the name just before that change, or what it has been merged into."""
        releases = self._releases.get(name, [])
        if (at := bisect_left(releases, change_id, key=lambda each: each.change_id)) == len(releases):
            return Bearer(None, name)
        deletion = self._deletions.get(record_id := releases[at].record_id)
        if (
            deletion
            and deletion.change_id >= change_id
            and (kept := self._kept_by_deletion.get(deletion.change_id))
        ):
            return self.bearer(kept, deletion.change_id + 1)
        return Bearer(record_id, deletion.name if deletion else name)

    def present_name(self, name: str, change_id: int) -> str:
        """The name that finds it today. A deleted name may be made again, but is never another's."""
        record_id, name = self.bearer(name, change_id)
        if record_id is None:
            return name
        if found := self.model.objects.filter(pk=record_id).first():
            return str(getattr(found, name_field(self.model)))
        about = {"what": self.model._meta.verbose_name, "name": name}
        if self.model is Vehicle or self.model.unknown_message:
            raise ValidationError(_("The %(what)s “%(name)s” has been deleted. Restore it first.") % about)
        if (other := find_named(self.model.objects.all(), name)) and other.pk in self._renamed:
            raise ValidationError(
                _("The %(what)s “%(name)s” has been deleted, and another has its name.") % about
            )
        return name

    @cached_property
    def _kept_by_deletion(self) -> dict[int, str]:
        """The name of the kept one, by the id of the change that deleted the duplicate."""
        kept, merges = {}, {}
        named = [*NAME_LISTS, *(name for name, kind in KINDS.items() if kind.is_named)]
        changes = Change.objects.filter(Q(kind=MERGE) | Q(kind__in=named, action=Change.Action.DELETED))
        rows: Any = changes.order_by("pk").values_list("pk", "kind", "before", "after")
        for pk, kind, before, after in rows:
            name = before.get("code") or before.get("name")
            if kind == MERGE:
                merges[name] = after["name"]
            elif name in merges:
                kept[pk] = merges.pop(name)
        return kept


class PastLookup(Lookup):
    """Finds what the `before` row of a change named. `at` says which change."""

    def __init__(self, vehicles: Any = None) -> None:
        super().__init__(vehicles)
        self._names: dict[Any, PastNames] = {}
        self._present: dict[tuple[Any, Bearer], str] = {}
        self._change_id = 0

    def at(self, change: Change) -> "PastLookup":
        self._change_id = change.pk
        return self

    def find(self, model: Any, name: str) -> Any:
        if model not in self._names:
            self._names[model] = PastNames(model)
        names = self._names[model]
        if (key := (model, names.bearer(name, self._change_id))) not in self._present:
            self._present[key] = names.present_name(name, self._change_id)
        return super().find(model, self._present[key])


def vehicles_ever_coded(code: str) -> set[int]:
    """The ids of the deleted vehicles that had this code, and of the one that it finds today."""
    deleted = Change.objects.filter(kind="vehicles", action=Change.Action.DELETED)
    deleted = deleted.exclude(record_id__in=Vehicle.objects.values("pk"))
    rows = Change.objects.filter(kind="vehicles", record_id__in=deleted.values("record_id"))
    ids = {
        pk for pk, row in rows.values_list("record_id", "before") if row and fold(row["code"]) == fold(code)
    }
    present = find_named(Vehicle.objects.all(), code)
    return ids | {present.pk} if present else ids
