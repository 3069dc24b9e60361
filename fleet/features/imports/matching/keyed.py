"""Rows with a key. A stored key updates its record, and rows that share one make a single record."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.mapping import is_our_export
from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.columns.values import Values
from fleet.features.imports.files.columns import objects
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.checking import stage_drafts
from fleet.features.imports.matching.drafts import Checks, Draft, Drafts, Group, in_batches
from fleet.features.imports.matching.lines import apply_lines
from fleet.features.imports.matching.receipts import Receipts
from fleet.features.imports.matching.references import References
from fleet.platform.text import fold
from fleet.records.kinds import Fields
from fleet.records.lookup import NameIndex


def compare_keyed(drafts: Drafts, mask: NDArray[np.bool_]) -> None:
    kind, typed = drafts.kind, drafts.typed
    if kind.is_named:
        _take_stored_spelling(drafts)
    for column in (each for each in kind.columns if each.field in typed):
        if column.reference_of:
            _take_stored_references(drafts, column.field, column.reference_of)
        elif column.field == "reference" and not (
            kind.in_shop_log or kind.is_receipt
        ):  # those match their own
            _take_stored_references(drafts, column.field, kind.model)
    key = [kind.model._meta.get_field(name).attname for name in kind.key]
    ranks = [typed[name].ranks() + (name in kind.optional_in_key) for name in kind.key if name in typed]
    checks = _exclusive_checks(drafts)
    matcher: References | Receipts | _Keys
    if kind.is_receipt:
        matcher = Receipts(drafts)
    elif "reference" in key and kind.in_shop_log:
        matcher = References(drafts, mask)
        ranks[-1] = typed["reference"].changed(fold).ranks()  # its spellings must meet in one batch
    else:
        matcher = _Keys(drafts, key)
    keyed = np.flatnonzero(mask & np.all([rank >= 0 for rank in ranks], axis=0))
    for rows in in_batches(keyed, ranks, len(keyed) * kind.checked_together):
        groups: dict[Any, Group] = defaultdict(list)
        for row, given, line in drafts.read(rows):
            groups[tuple(given.get(name) for name in key)].append((row, given, line))
        if isinstance(matcher, References):
            groups = matcher.join_spellings(groups)
        if drafts.work.row_log.faults:
            groups = {each: sound for each, group in groups.items() if (sound := _sound_rows(drafts, group))}
        batch = []
        for draft, group in matcher.match(groups) if groups else ():
            batch.append(draft)
            (apply_lines if kind.line_model else _apply_in_order)(drafts, draft, group)
        stage_drafts(drafts, batch, checks)
        note_new(drafts, batch)
        drafts.work.advance(len(rows))


def note_new(drafts: Drafts, batch: Sequence[Draft]) -> None:
    new = [draft for draft in batch if not draft.stored]
    for note, index in drafts.kind.notes_on_new([draft.values for draft in new]):
        drafts.work.row_log.note(note, new[index].rows)


class _Keys:
    """Finds a record by its key, or by the one that it had in the last file."""

    def __init__(self, drafts: Drafts, key: list[str]) -> None:
        self.drafts, self.key = drafts, key
        displaced = [each for each in drafts.displaced if each.deleted or not drafts.kind.is_named]
        self.former = {
            self._alike(self._key_of(values)): draft
            for draft in sorted(displaced, key=lambda each: not each.deleted)
            for values in draft.states()
        }

    def match(self, groups: dict[Any, Group]) -> Iterator[tuple[Draft, Group]]:
        drafts, key = self.drafts, self.key
        records = drafts.kind.model.objects.filter(**{f"{key[0]}__in": {each[0] for each in groups}})
        loaded = drafts.load(records, lambda values: self._key_of(values) in groups)
        stored = {self._key_of(draft.stored.values): draft for draft in loaded if draft.stored}
        for each, group in groups.items():
            draft = stored.get(each) or self.former.get(self._alike(each))
            if draft and draft.stored and each not in stored:
                now = self._key_of(draft.stored.values)
                if draft.values["id"] in drafts.work.matched or (now in groups and not draft.deleted):
                    drafts.work.row_log.statuses[[row for row, *_cells in group]] = RowStatus.REPEATED
                    continue
                drafts.work.matched.add(draft.values["id"])
            yield draft or drafts.new(), group

    def _key_of(self, values: Fields) -> tuple[Any, ...]:
        return tuple(values[name] for name in self.key)

    def _alike(self, key: tuple[Any, ...]) -> Any:
        return fold(key[0]) if self.drafts.kind.is_named else key


def _take_stored_spelling(drafts: Drafts) -> None:
    """`bus-1` updates `BUS-1`, also once that is renamed. The row of a merged duplicate updates nothing."""
    name, names, row_log = drafts.kind.key[0], drafts.work.names, drafts.work.row_log
    index, typed = NameIndex(drafts.kind.model.objects.all()), drafts.typed[name]
    stored = {pk: text for text, pk in index.present.items()}
    # Our own export has twins only where they were stored, and other records refer to each.
    is_export = is_our_export(row_log.table, drafts.kind.name)
    first: dict[str, str] = {}
    spellings: dict[str, str | None] = {}
    for text in filter(None, dict.fromkeys(typed.distinct[typed.codes])):
        ours = (
            stored[pk]
            if (pk := index.find(text))
            else first.setdefault(text if is_export else fold(text), text)
        )
        spellings[text] = None if index.is_merged_away(text) else ours
    drafts.typed[name] = typed.changed(spellings.get)
    row_log.filter_out(
        typed.filled() & ~drafts.typed[name].filled(), _("Rows of merged duplicates were left out.")
    )
    found = {text: ours for text, ours in spellings.items() if ours}
    names.note_respelt(found)
    if renamed := next((text for text in found if fold(text) != fold(found[text])), None):
        message = _("Former names were followed: %(theirs)s, for one, is now %(ours)s.")
        row_log.note(message % {"theirs": quoted(renamed), "ours": quoted(found[renamed])})


def _take_stored_references(drafts: Drafts, field: str, model: Any) -> None:
    """`w1` is the vehicle's `W1`. Stored twins stay apart, and so do those of our own export."""
    vehicles, texts = drafts.typed["vehicle"], drafts.typed[field]
    rows = np.flatnonzero(vehicles.filled() & texts.filled())
    stored = model.objects.filter(vehicle__in=set(vehicles.at(rows))).order_by("pk")
    known = list(stored.values_list("vehicle", "reference"))
    known += [(each["vehicle_id"], each[field]) for draft in drafts.displaced for each in draft.states()]
    exact, spellings = set(known), {(pk, fold(text)): text for pk, text in reversed(known)}
    is_export = is_our_export(drafts.work.row_log.table, drafts.kind.name)
    choose: Callable[[Any, str], str] = spellings.get if is_export else spellings.setdefault
    ours = [
        text if (pk, text) in exact else choose((pk, fold(text)), text)
        for pk, text in zip(vehicles.at(rows), texts.at(rows), strict=True)
    ]
    drafts.work.names.note_respelt(
        {old: new for old, new in zip(texts.at(rows), ours, strict=True) if old != new}
    )
    places = {text: at for at, text in enumerate(dict.fromkeys(ours), len(texts.distinct))}
    codes = texts.codes.astype(np.int64)
    codes[rows] = [places[text] for text in ours]
    drafts.typed[field] = Values(objects([*texts.distinct, *places]), codes)


def _sound_rows(drafts: Drafts, group: Group) -> Group:
    """A record whose rows are all its lines goes in whole or not at all."""
    row_log = drafts.work.row_log
    sound = [each for each in group if each[0] not in row_log.faults]
    if len(sound) == len(group) or not drafts.kind.line_model or drafts.kind.lines_accumulate:
        return sound
    faulty = next(row for row, *_cells in group if row in row_log.faults)
    message = _("Another line of this job, in row %(row)s, was rejected.") % {"row": row_log.number(faulty)}
    row_log.reject([row for row, *_cells in sound], "reference", message)
    return []


def _apply_in_order(drafts: Drafts, draft: Draft, group: Group) -> None:
    row_log, earlier = drafts.work.row_log, None
    for row, given, _line in group:
        if earlier and (clash := drafts.kind.clash(given, earlier)):
            other = _("Row %(row)s says otherwise.") % {"row": row_log.number(draft.rows[-1])}
            row_log.reject([row], next(iter(clash.message_dict)), " ".join([*clash.messages, other]))
            continue
        if given == earlier:
            row_log.statuses[row] = RowStatus.REPEATED
        elif earlier:
            row_log.statuses[row] = RowStatus.UPDATED
            row_log.note(_("Rows with the key of an earlier row replaced its values."), [row])
        drafts.fill(draft, earlier := given)
        draft.rows.append(row)
    if draft.stored:
        drafts.kind.from_file(draft.values, draft.stored.values, drafts.work.fleet)


def _exclusive_checks(drafts: Drafts) -> Checks:
    """A value that only one record may have can come from another, if this file takes it off there."""
    kind, typed, key = drafts.kind, drafts.typed, drafts.kind.key[0]
    holders: dict[str, dict[Any, Any]] = {}
    for name in kind.exclusive_columns:
        after = {}
        if name in typed and drafts.work.actor.depot_ids is None:
            rows = np.flatnonzero(drafts.work.row_log.having(RowStatus.PENDING))
            after = dict(zip(typed[key].at(rows), typed[name].at(rows), strict=True))
        stored = kind.model.objects.values_list(name, key)
        holders[name] = {value: holder for value, holder in stored if after.get(holder, value) == value}

    def check(draft: Draft) -> None:
        for name, message in kind.exclusive_columns.items():
            value, holder = draft.values[name], draft.values[key]
            if value and holders[name].setdefault(value, holder) != holder:
                raise ValidationError({name: message % {"value": quoted(value)}})

    def for_batch(batch: Sequence[Draft]) -> Callable[[Draft], None]:
        for name in kind.exclusive_columns:  # the file takes nothing off where a person's edit stands
            for draft in batch:
                if draft.stored and not draft.deleted and draft.values[name] == draft.stored.values[name]:
                    holders[name][draft.values[name]] = draft.values[key]
        return check

    return for_batch
