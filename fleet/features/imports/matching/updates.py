"""Applies what a file says to a stored record, and tells the report what that changes and what it leaves."""

from typing import Any

from django.utils.translation import gettext as _

from fleet.features.imports.matching.drafts import Draft, Drafts
from fleet.features.imports.matching.memory import Version
from fleet.features.imports.matching.merging import LINES, Merge, same
from fleet.records.kinds import Fields, Kind, kind_of

UPDATES_SHOWN = 50  # and as many in which a person's edit is replaced


def merge_into(drafts: Drafts, draft: Draft, ours: Draft) -> None:
    """Until now the draft holds the record as its source has it; afterwards, as it will be stored."""
    work, base = drafts.work, draft.base
    assert base
    theirs = draft.theirs = Version(0, draft.values, draft.lines)
    if (theirs.values, theirs.lines) == (base.values, base.lines) == (ours.values, ours.lines):
        return
    merge = Merge([] if work.overwrites else draft.versions, work.imports, work.keeps_edits)
    taken = merge.values(drafts.said_fields, base.values, theirs.values, ours.values)
    draft.values = ours.values | taken
    if drafts.line_fields:
        draft.lines = merge.lines(base.lines or [], draft.lines, ours.lines)
        theirs.lines = base.lines if LINES in merge.outdated else theirs.lines
    else:
        draft.lines = ours.lines
    _follow_linked_values(drafts, draft.values, theirs.values, ours.values)
    if not draft.deleted:
        draft.conflicts = merge.conflicts
        _note(drafts, draft, merge)


def _follow_linked_values(drafts: Drafts, merged: Fields, theirs: Fields, ours: Fields) -> None:
    """Some values only mean something beside another."""
    kind = drafts.kind
    if "date_only" in drafts.fields and (time := kind.time_field):
        if merged[time] != theirs[time]:
            merged["date_only"] = ours["date_only"]
        elif merged[time] != ours[time]:
            merged["date_only"] = theirs["date_only"]
    if "downtime_known" in merged and merged["finished_at"] and merged["finished_at"] != ours["finished_at"]:
        merged["downtime_known"] = theirs["downtime_known"]
    for review, names in kind.reviews.items():
        if all(same(merged[name], ours[name]) for name in names):
            if not all(same(theirs[name], ours[name]) for name in names if name in drafts.fields):
                merged[review] = ours[review]
        elif merged[review] == ours[review]:
            merged[review] = ""
    if "type" in merged and {merged["type"], ours["type"]} != {kind.fixed_values["type"]}:
        merged |= kind_of(drafts.instance(merged)).foreign_values


def _note(drafts: Drafts, draft: Draft, merge: Merge) -> None:
    note = drafts.work.row_log.note
    if merge.kept:
        note(_("People's edits were kept where the file still says what it said before."), draft.rows)
    if merge.outdated:
        message = _(
            "The file seems older than one that was imported since. Values that the newer one had"
            " corrected were left as they are."
        )
        note(message, draft.rows)
    for name in sorted(merge.conflicts):
        if drafts.work.keeps_edits:
            message = _("Both a person and the file changed %(name)s. The person's value was kept.")
        elif name == LINES:
            message = _("Both a person and the file changed the %(name)s. They were merged: check them.")
        else:
            message = _(
                "Both a person and the file changed %(name)s. The file's value replaces the person's."
            )
        label = (
            drafts.kind.line_model._meta.verbose_name_plural if name == LINES else _column(drafts.kind, name)
        )
        note(message % {"name": label}, draft.rows)


def _column(kind: Kind, attribute: str) -> str:
    field = kind.model._meta.get_field(attribute).name
    return next((column.name for column in kind.columns if column.field == field), field)


def report_update(drafts: Drafts, draft: Draft, ours: Draft) -> None:
    row_log = drafts.work.row_log
    if draft.values.get("vehicle_id") != ours.values.get("vehicle_id"):
        row_log.note(_("Records were moved to the vehicle that the file now gives them."), draft.rows)
    is_reclassed = draft.values.get("type") != ours.values.get("type")
    if is_reclassed:
        row_log.note(_("Jobs changed between failure and maintenance, as the file now has them."), draft.rows)
    replaced = set() if drafts.work.keeps_edits else draft.conflicts
    if len(shown := row_log.conflicts if replaced else row_log.updates) >= UPDATES_SHOWN:
        return
    kind = kind_of(drafts.instance(draft.values))
    update: dict[str, Any] = {
        "row": row_log.number(min(draft.rows)) if draft.rows else 0,
        "kind": kind.name,
        "before": drafts.row_of(ours.values | kind.fixed_values, ours.lines),
        "after": drafts.row_of(draft.values, draft.lines),
        "edited": sorted(name if name == LINES else _column(kind, name) for name in replaced),
    }
    if is_reclassed:
        update["before"]["type"], update["after"]["type"] = (
            str(ours.values["type"]),
            str(draft.values["type"]),
        )
    shown.append(update)


def to_remember(drafts: Drafts, draft: Draft) -> Fields | None:
    """The row for `ImportedValues`, unless the source is known to have said just this."""
    theirs, base, work = draft.theirs, draft.base, drafts.work
    if not (theirs and base):
        return None
    has_spoken = bool(draft.versions) and draft.versions[-1].run_id in work.imports.same_source
    if has_spoken and not work.overwrites and (theirs.values, theirs.lines) == (base.values, base.lines):
        return None
    kind, row = kind_of(drafts.instance(theirs.values)), drafts.row_of(theirs.values, theirs.lines or [])
    names = {_column(kind, name) for name in drafts.said_fields} | ({LINES} if drafts.line_fields else set())
    return {
        "run_id": work.origin.import_run_id,
        "kind": kind.name,
        "record_id": draft.values["id"],
        "row": {name: value for name, value in row.items() if name in names},
    }
