"""Makes one record with lines, such as a job with its parts, of the rows that stand for it."""

from django.utils.translation import gettext as _

from fleet.features.imports.columns.row_log import RowStatus
from fleet.features.imports.matching.drafts import Draft, Drafts, Group
from fleet.features.imports.matching.merging import pair_off, same
from fleet.features.imports.matching.references import cost_of
from fleet.records.kinds import Fields

_JOINED = {"description": None, "cause": 1000}  # texts that differ between lines, and their room
_PART = ("component_id", "position_id")
_OF_FIRST_ROW = ("started_at", "date_only", "odometer_km", "engine_hours", "system_id", "kind_id")


def apply_lines(drafts: Drafts, draft: Draft, group: Group) -> None:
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

    latest_first = pair_off(lines, draft.lines[::-1], likeness)  # the file has the job's later rows
    found = {new: len(draft.lines) - 1 - old for new, old in latest_first.items()}
    found |= _paired_by_place(lines, draft.lines, found)
    if not 0 < len(found) < len(draft.lines):
        return None
    whole = list(draft.lines)
    for new, old in found.items():
        whole[old] = drafts.line(lines[new], whole[old])
    return whole + [drafts.line(line) for new, line in enumerate(lines) if new not in found]


def _paired_by_place(lines: list[Fields], stored: list[Fields], found: dict[int, int]) -> dict[int, int]:
    """A changed line that names no part is known only by its place. The first is never in the file."""
    if not found and same(cost_of(lines), cost_of(stored)):  # the whole job, told in other lines
        return {}
    shift = min((old - new for new, old in found.items()), default=len(stored) - len(lines))
    return {
        new: old
        for new, old in enumerate(range(shift, min(shift + len(lines), len(stored))))
        if old > 0 and new not in found and old not in found.values()
        if not lines[new].get("component_id") and not stored[old]["component_id"]
    }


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
