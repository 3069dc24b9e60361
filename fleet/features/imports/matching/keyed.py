"""Rows with a key. A stored key updates its record, and rows that share one make a single record."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.drafts import Draft, Drafts, Fields, in_batches
from fleet.features.imports.matching.names import unique_by_fold
from fleet.features.jobs.models import Job
from fleet.features.parts.models import Component
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.text import fold

Group = list[tuple[int, Fields, Fields]]
_JOINED = {"description": None, "cause": 1000}  # texts that differ between lines, and their room


def compare_keyed(drafts: Drafts, mask: NDArray[np.bool_]) -> None:
    kind, typed = drafts.kind, drafts.typed
    if not kind.has_vehicle:
        _take_stored_spelling(drafts)
    key = [kind.model._meta.get_field(name).attname for name in kind.key]
    ranks = [typed[name].ranks() for name in kind.key]
    check = _tracker_check(drafts) if kind.model is Vehicle else lambda draft: None
    for rows in in_batches(np.flatnonzero(mask & np.all([rank >= 0 for rank in ranks], axis=0)), ranks):
        groups: dict[tuple[Any, ...], Group] = defaultdict(list)
        for row, given, line in drafts.read(rows):
            groups[tuple(given[name] for name in key)].append((row, given, line))
        stored = _load(drafts, key, groups)
        batch = []
        for each, group in groups.items():
            if group := _sound_rows(drafts, group):
                batch.append(draft := stored.get(each) or drafts.new())
                (apply_lines if kind.line_model else _apply_in_turn)(drafts, draft, group)
        drafts.stage(batch, check)
        if issubclass(kind.model, Job):
            _note_other_kind(drafts, [draft for draft in batch if not draft.stored])
        drafts.work.advance(len(rows))
    if kind.name == "downtime" and "finished_at" not in typed and mask.any():
        note_no_end(drafts)


def note_no_end(drafts: Drafts) -> None:
    drafts.work.ledger.note(_("The file has no end column, so new downtime is open and counts until now."))


def _note_other_kind(drafts: Drafts, new: list[Draft]) -> None:
    """Failures and maintenance may be numbered apart, so a shared reference is only reported."""
    rows = {(draft.values["vehicle_id"], draft.values["reference"]): draft.rows for draft in new}
    others = Job.objects.filter(vehicle__in={vehicle for vehicle, _reference in rows})
    if twice := rows.keys() & set(others.values_list("vehicle", "reference")):
        message = _(
            "These references now name both a failure and maintenance. If they are one job, delete one."
        )
        drafts.work.ledger.note(message, [row for key in twice for row in rows[key]])


def _load(drafts: Drafts, key: list[str], groups: dict[tuple[Any, ...], Group]) -> dict[Any, Draft]:
    def key_of(values: Fields) -> tuple[Any, ...]:
        return tuple(values[name] for name in key)

    records = drafts.kind.model.objects.filter(**{f"{key[0]}__in": {each[0] for each in groups}})
    if len(key) > 1:
        # The database would try every pair of the two lists, so the second is compared here.
        wanted = [pk for pk, *each in records.values_list("pk", *key) if tuple(each) in groups]
        records = drafts.kind.model.objects.filter(pk__in=wanted)
    return {key_of(draft.values): draft for draft in drafts.load(records)}


def _take_stored_spelling(drafts: Drafts) -> None:
    """`bus-1` updates `BUS-1`, unless the file has both. The row of a merged duplicate updates nothing."""
    name, ledger = drafts.kind.key[0], drafts.work.ledger
    if former := drafts.work.names.merged_away(drafts.kind.model, ()):
        drafts.typed[name] = drafts.typed[name].changed(lambda text: None if text in former else text)
        ledger.filter_out(~drafts.typed[name].filled(), _("Rows of merged duplicates were left out."))
    stored = set(drafts.kind.model.objects.values_list(name, flat=True))
    alike = unique_by_fold((each, each) for each in stored - set(drafts.typed[name].distinct))
    drafts.typed[name] = drafts.typed[name].changed(
        lambda text: text if text in stored else alike.get(fold(text), text)
    )


def _sound_rows(drafts: Drafts, group: Group) -> Group:
    """A job goes in whole or not at all."""
    ledger = drafts.work.ledger
    sound = [each for each in group if each[0] not in ledger.faults]
    if len(sound) == len(group) or not issubclass(drafts.kind.model, Job):
        return sound
    faulty = next(row for row, *_cells in group if row in ledger.faults)
    message = _("Another line of this job, in row %(row)s, was rejected.") % {"row": ledger.number(faulty)}
    ledger.reject([row for row, *_cells in sound], "reference", message)
    return []


def _apply_in_turn(drafts: Drafts, draft: Draft, group: Group) -> None:
    ledger, earlier = drafts.work.ledger, None
    for row, given, _line in group:
        if given == earlier:
            ledger.fates[row] = RowStatus.REPEATED
        elif earlier:
            ledger.fates[row] = RowStatus.UPDATED
            ledger.note(_("Rows with the key of an earlier row replaced its values."), [row])
        drafts.fill(draft, earlier := given)
        draft.rows.append(row)
    stored, fleet_date = draft.stored and draft.stored.values, drafts.work.fleet.records_from
    if stored and stored.get("records_from", "") is None and draft.values["records_from"] == fleet_date:
        draft.values["records_from"] = None  # an export spells out the fleet's date


def apply_lines(drafts: Drafts, draft: Draft, group: Group) -> None:
    """Makes one job or component of its rows."""
    given = group[0][1] if len(group) == 1 else _agreed(drafts, group)
    draft.rows += [row for row, *_cells in group]
    lines = [line for *_cells, line in group if _is_filled(line)]
    if len(group) > 1:
        _account_for_equal_rows(drafts, group)
    if drafts.kind.model is Component:
        drafts.fill(draft, {name: value for name, value in given.items() if value is not None})
        for line in map(drafts.line, lines):
            draft.lines += [line] * (line not in draft.lines)
        return
    drafts.fill(draft, given)
    if given.get("downtime_known") is None:
        _settle_downtime_known(drafts, draft, given)
    if len({line.get("component_id") for line in lines}) > 1 and _have_one_cost(lines):
        message = _(
            "Different parts of one job have the same cost. If it is the job's total, it counts twice."
        )
        drafts.work.ledger.note(message, draft.rows)
    if drafts.line_fields:
        draft.lines = _updated_lines(drafts, draft.lines, lines)


def _have_one_cost(lines: list[Fields]) -> bool:
    return bool(lines[0].get("cost")) and len({line["cost"] for line in lines}) == 1


def _is_filled(line: Fields) -> bool:
    return any(value is not None for value in line.values())


def _account_for_equal_rows(drafts: Drafts, group: Group) -> None:
    ledger, seen = drafts.work.ledger, set()
    for row, given, line in group:
        if (cells := (*given.values(), *line.values())) not in seen:
            seen.add(cells)
        elif drafts.kind.model is not Component and _is_filled(line):  # two tyres, say
            ledger.note(_("Equal rows of one job were kept as separate part lines."), [row])
        else:
            ledger.fates[row] = RowStatus.REPEATED


def _settle_downtime_known(drafts: Drafts, draft: Draft, given: Fields) -> None:
    if given.get("finished_at"):
        draft.values["downtime_known"] = True
    elif draft.stored:
        draft.values["downtime_known"] = draft.stored.values["downtime_known"]
    else:
        draft.values["downtime_known"] = "finished_at" in given


def _updated_lines(drafts: Drafts, stored: list[Fields], given: list[Fields]) -> list[Fields]:
    """Where the file has the same parts in the same order, they keep what it has no column for."""
    pairs = list(zip(stored, given, strict=False))
    if len(stored) == len(given) and all(
        old["component_id"] == new.get("component_id", old["component_id"]) for old, new in pairs
    ):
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
        ledger = drafts.work.ledger
        ledger.note(message % {"name": ledger.labels[field], "rule": rule}, [row for row, *_cells in group])
    if "date_only" in agreed:
        agreed["date_only"] = min((given["started_at"], given["date_only"]) for _r, given, _l in group)[1]
    return agreed


def _tracker_check(drafts: Drafts) -> Callable[[Draft], None]:
    """A tracker is on one vehicle. It may come from another if this file takes it off there."""
    holders = dict(Vehicle.objects.exclude(device_id="").values_list("device_id", "code"))
    if "device_id" in drafts.typed:
        rows = np.flatnonzero(drafts.work.ledger.having(RowStatus.PENDING))
        after = dict(zip(drafts.typed["code"].at(rows), drafts.typed["device_id"].at(rows), strict=True))
        if drafts.work.actor.depot_ids is None:
            holders = {device: code for device, code in holders.items() if after.get(code, device) == device}

    def check(draft: Draft) -> None:
        device, code = draft.values["device_id"], draft.values["code"]
        if device and holders.setdefault(device, code) != code:
            message = _("The tracker %(device)s is on another vehicle.") % {"device": quoted(device)}
            raise ValidationError({"device_id": message})

    return check
