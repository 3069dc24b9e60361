"""A report and the parsed values as parts of a page, for the preview and for a finished import."""

from typing import Any

import numpy as np
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fleet.features.imports.columns.mapping import Source
from fleet.features.imports.columns.row_log import STATUS_LABELS, Report, RowStatus
from fleet.features.imports.columns.values import DATE_ONLY
from fleet.features.imports.files.tables import Table
from fleet.features.imports.matching.pipeline import Comparison
from fleet.features.imports.matching.updates import UPDATES_SHOWN
from fleet.features.imports.views.labels import column_label, kind_label
from fleet.features.jobs.models import Job
from fleet.platform.language import day_text, local_marks, retold, shown_header
from fleet.records.kinds import KINDS, Type
from fleet.ui import kit
from fleet.ui.history import Difference, differences, record_label

ROWS_SHOWN = 12
_STATUS_TONES = {
    RowStatus.ADDED: "good",
    RowStatus.UPDATED: "info",
    RowStatus.HELD: "warn",
    RowStatus.REJECTED: "bad",
}


def summary(report: Report) -> dict[str, Any]:
    """The context of `imports/summary.html`."""
    return {
        "counts": [
            (capfirst(str(label)), report.counts.get(name, 0)) for name, label in STATUS_LABELS.items()
        ],
        "records": [(kind_label(kind), count) for kind, count in report.records.items()],
        "report": report,
    }


def faults_table(report: Report) -> kit.Table | None:
    if not report.faults:
        return None
    columns = [kit.Column("row", _("Row")), kit.Column("why", _("Why"))]
    rows = [{"row": str(number), "why": retold(why)} for number, why in report.faults]
    note = _("The first %(shown)s of %(all)s.") % {
        "shown": len(rows),
        "all": local_marks(f"{report.counts['rejected']:,}"),
    }
    more = report.counts["rejected"] > len(rows)
    return kit.Table("faults", _("Rejected rows"), columns, rows, note=note if more else "", page_size=None)


def updates_table(report: Report, units: kit.Units) -> kit.Table | None:
    """Each value that changes, first in the records where a person's edit gives way."""
    rows = [
        {
            "row": str(update["row"] or ""),
            "record": record_label(update["kind"], update["after"], units),
            **difference._asdict(),
            "edited": _("edited by hand") if name in update["edited"] else None,
        }
        for update in report.updates
        for name in _in_order(update)
        for difference in _differences(update, name, units)
    ]
    if not rows:
        return None
    columns = [
        kit.Column("row", _("Row")),
        kit.Column("record", _("Record")),
        kit.Column("label", _("Value")),
        kit.Column("before", _("Before"), missing=""),
        kit.Column("after", _("From the file"), missing=""),
    ]
    if any(row["edited"] for row in rows):
        columns.append(kit.Column("edited", _("Note"), "badge", tone=lambda row: "warn", missing=""))
    is_cut = len(report.updates) >= UPDATES_SHOWN
    note = _("Of the first %(count)s records.") % {"count": len(report.updates)} if is_cut else ""
    return kit.Table("updates", _("What the updates change"), columns, rows, note=note, page_size=None)


def _in_order(update: dict[str, Any]) -> list[str]:
    """A JSON column does not keep the order of its keys."""
    return [name for name in ("type", *KINDS[update["kind"]].column, "lines") if name in update["after"]]


def _differences(update: dict[str, Any], name: str, units: kit.Units) -> list[Difference]:
    before, after = (update[side].get(name) for side in ("before", "after"))
    if name == "type":
        return [Difference(_("Class"), str(Job.Type(before).label), str(Job.Type(after).label))]
    return differences(update["kind"], {name: before}, {name: after}, units)


def file_table(table: Table) -> kit.Table:
    columns = [kit.Column(f"c{place}", shown_header(header)) for place, header in enumerate(table.columns)]
    rows = [
        {f"c{place}": column[row][:80] for place, column in enumerate(table.columns.values())}
        for row in range(min(len(table), 5))
    ]
    return kit.Table("file", _("How the file begins"), columns, rows, empty=_("It has a header and no rows."))


def values_table(comparison: Comparison, kind_name: str) -> kit.Table:
    row_log = comparison.work.row_log
    sources = {source.column.name: source for source in comparison.sources}.values()
    columns = [
        kit.Column("row", _("Row"), value=lambda row: str(row_log.number(row))),
        kit.Column(
            "status",
            _("Will be"),
            "badge",
            value=lambda row: str(STATUS_LABELS[RowStatus(row_log.statuses[row]).name.lower()]),
            tone=lambda row: _STATUS_TONES.get(RowStatus(row_log.statuses[row]), ""),
        ),
        *(_value_column(comparison, source, kind_name) for source in sources),
    ]
    rows = np.flatnonzero(~row_log.having(RowStatus.FILTERED))[:ROWS_SHOWN].tolist()
    return kit.Table(
        "values", _("The first rows, as they were understood"), columns, rows, empty=_("No row is left.")
    )


def _value_column(comparison: Comparison, source: Source, kind_name: str) -> kit.Column:
    column, values = source.column, comparison.shown[source.column.field]
    date_only = comparison.shown.get(DATE_ONLY) if column.required else None

    def text(row: int) -> str | None:
        value = values[row]
        if value is None:
            return None
        if column.type in (Type.START, Type.END):
            local = timezone.localtime(value)
            return day_text(local) + ("" if date_only and date_only[row] else f", {local:%H:%M}")
        if column.type is Type.FLAG:
            return _("yes") if value else _("no")
        return local_marks(f"{value:,.10g}") if column.type is Type.NUMBER else value[:80]

    label = column_label(column, kind_name)
    if column.type is Type.KM:
        return kit.Column(column.name, label, "distance", value=values.__getitem__, missing="", digits=1)
    if column.type in (Type.DAY, Type.LAST_DAY):
        return kit.Column(column.name, label, "date", value=values.__getitem__, missing="")
    return kit.Column(column.name, label, value=text, missing="")
