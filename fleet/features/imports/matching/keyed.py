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
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.checking import stage_drafts
from fleet.features.imports.matching.drafts import Checks, Draft, Drafts, Group, in_batches
from fleet.features.imports.matching.merging import pair_off, same
from fleet.features.imports.matching.receipts import Receipts
from fleet.features.imports.matching.references import References
from fleet.platform.text import fold
from fleet.records.kinds import Fields
from fleet.records.lookup import NameIndex

_JOINED = {"description": None, "cause": 1000}  # texts that differ between lines, and their room
_PART = ("component_id", "position_id")
_OF_FIRST_ROW = ("started_at", "date_only", "odometer_km", "engine_hours", "system_id", "kind_id")


def compare_keyed(drafts: Drafts, mask: NDArray[np.bool_]) -> None:
    kind, typed = drafts.kind, drafts.typed
    if kind.is_named:
        _take_stored_spelling(drafts)
    key = [kind.model._meta.get_field(name).attname for name in kind.key]
    ranks = [typed[name].ranks() + (name in kind.optional_in_key) for name in kind.key if name in typed]
    checks = _exclusive_checks(drafts)
    matcher: References | Receipts | _Keys
    if kind.is_receipt:
        matcher = Receipts(drafts)
    elif "reference" in key and kind.in_shop_log:
        matcher = References(drafts, mask)
    else:
        matcher = _Keys(drafts, key)
    keyed = np.flatnonzero(mask & np.all([rank >= 0 for rank in ranks], axis=0))
    for rows in in_batches(keyed, ranks, len(keyed) * kind.checked_together):
        groups: dict[Any, Group] = defaultdict(list)
        for row, given, line in drafts.read(rows):
            groups[tuple(given.get(name) for name in key)].append((row, given, line))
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


def apply_lines(drafts: Drafts, draft: Draft, group: Group) -> None:
    """Makes one record with lines of its rows."""
    given = group[0][1] if len(group) == 1 else _agreed(drafts, group)
    draft.rows += [row for row, *_cells in group]
    lines = [line for *_cells, line in group if _is_filled(line)]
    if len(group) > 1:
        _account_for_equal_rows(drafts, group)
    if drafts.kind.lines_accumulate:
        drafts.fill(draft, {name: value for name, value in given.items() if value is not None})
        for line in map(drafts.line, lines):
            draft.lines += [line] * (line not in draft.lines)
        return
    if whole := _with_earlier_lines(drafts, draft, lines):
        given, lines = _with_earlier_part(draft, given), whole
        message = _("Jobs that began before the file's first row kept their start and their earlier lines.")
        drafts.work.row_log.note(message, draft.rows)
    drafts.fill(draft, given)
    if "downtime_known" in drafts.blank and given.get("downtime_known") is None:
        _settle_downtime_known(drafts, draft, given)
    if len({line.get("component_id") for line in lines}) > 1 and _have_one_cost(lines):
        message = _(
            "Different parts of one job have the same cost. If it is the job's total, it counts twice."
        )
        drafts.work.row_log.note(message, draft.rows)
    if drafts.line_fields:
        draft.lines = _updated_lines(drafts, draft.lines, lines)


def _with_earlier_lines(drafts: Drafts, draft: Draft, lines: list[Fields]) -> list[Fields] | None:
    """The job's lines, if the file's period begins within it, so that the file has only some of them."""
    if drafts.work.overwrites or not lines or "started_at" not in drafts.fields:
        return None
    if not draft.lines or draft.values["started_at"] >= drafts.earliest_start:
        return None

    def likeness(new: Fields, old: Fields) -> int:
        merged = drafts.line(new, old)
        same_part = new.get("component_id") and all(merged[name] == old[name] for name in _PART)
        return 2 if same(merged, old) else int(bool(same_part))

    latest_first = draft.lines[::-1]  # the file has the job's later rows
    found = pair_off(lines, latest_first, likeness)
    if not 0 < len(found) < len(draft.lines):
        return None
    for new, old in found.items():
        latest_first[old] = drafts.line(lines[new], latest_first[old])
    return latest_first[::-1] + [drafts.line(line) for new, line in enumerate(lines) if new not in found]


def _with_earlier_part(draft: Draft, given: Fields) -> Fields:
    """What `_agreed` would have made of the rows, had the earlier ones been among them."""
    agreed = dict(given)
    for name, new in given.items():
        if not (old := draft.values[name]) and name != "date_only":
            continue
        if name in _JOINED:
            texts = dict.fromkeys(text for each in (old, new) if each for text in each.split("; "))
            agreed[name] = "; ".join(texts)[: _JOINED[name]]
        elif name == "finished_at":
            agreed[name] = max(old, new or old)
        elif name in _OF_FIRST_ROW or new is None:
            agreed[name] = old
    return agreed


def _have_one_cost(lines: list[Fields]) -> bool:
    return bool(lines[0].get("cost")) and len({line["cost"] for line in lines}) == 1


def _is_filled(line: Fields) -> bool:
    return any(value is not None for value in line.values())


def _account_for_equal_rows(drafts: Drafts, group: Group) -> None:
    row_log, seen = drafts.work.row_log, set()
    for row, given, line in group:
        if (cells := (*given.values(), *line.values())) not in seen:
            seen.add(cells)
        elif not drafts.kind.lines_accumulate and _is_filled(line):  # two tyres, say
            row_log.note(_("Equal rows of one job were kept as separate part lines."), [row])
        else:
            row_log.statuses[row] = RowStatus.REPEATED


def _settle_downtime_known(drafts: Drafts, draft: Draft, given: Fields) -> None:
    if given.get("finished_at"):
        draft.values["downtime_known"] = True
    elif draft.base:
        draft.values["downtime_known"] = draft.base.values["downtime_known"]
    else:
        draft.values["downtime_known"] = "finished_at" in given


def _updated_lines(drafts: Drafts, stored: list[Fields], given: list[Fields]) -> list[Fields]:
    """Where the file has the same parts in the same order, they keep what it has no column for."""
    pairs = list(zip(stored, given, strict=False))
    part = drafts.kind.line_model._meta.get_field(drafts.kind.line_columns[0].field).attname
    if len(stored) == len(given) and all(old[part] == new.get(part, old[part]) for old, new in pairs):
        return [drafts.line(new, old) for old, new in pairs]
    return [drafts.line(line) for line in given]


def _agreed(drafts: Drafts, group: Group) -> Fields:
    """One value for each field of the record, where its lines may each say something else."""
    agreed: Fields = {}
    for name, field in drafts.fields.items():
        values = list(dict.fromkeys(given[name] for _row, given, _line in group if given[name] is not None))
        agreed[name] = values[0] if values else None
        if len(values) < 2 or name == "date_only":
            continue
        if name in _JOINED:
            agreed[name], rule = "; ".join(values)[: _JOINED[name]], _("the texts were joined")
        elif name == "started_at":
            agreed[name], rule = min(values), _("the earliest was kept")
        elif name == "finished_at":
            agreed[name], rule = max(values), _("the latest was kept")
        else:
            rule = _("the first was kept")
        message = _("Lines of one record differ in %(name)s: %(rule)s.")
        row_log = drafts.work.row_log
        row_log.note(message % {"name": row_log.labels[field], "rule": rule}, [row for row, *_cells in group])
    if "date_only" in agreed:
        agreed["date_only"] = min((given["started_at"], given["date_only"]) for _r, given, _l in group)[1]
    return agreed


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
