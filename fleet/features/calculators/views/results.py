"""A report on a page: its words, caveats, numbers, pictures and tables, and the inputs that gave it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, zip_longest
from operator import itemgetter
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from fleet.features.calculators.forms.form import MethodForm
from fleet.features.calculators.views.pictures import picture
from fleet.platform.text import lower_first
from fleet.ui import kit
from fleet.ui.engine_text import translated
from fleet.ui.formats import format_number, with_unit_label
from fleet.ui.units import Units
from reliability_core.catalogue import PER_TIME, TIME, Input, Output, OutputField, Report
from reliability_core.text import Joined, Label, Text

ROWS_SHOWN = 100
Columns = list[tuple[Input | Output, Sequence[Any]]]


def shown(value: Any) -> str:
    """Five significant digits, or as many as keep a reliability close to 1 from reading as 1."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, str):
        return value.replace("_", " ")
    digits = 5
    while 0.9 < value < 1 - 1e-13 and float(f"{value:.{digits - 1}g}") == 1:
        digits += 1
    return format_number(value, significant=digits)


@dataclass
class Answer(kit.Component):
    words: str
    caveats: list[str]
    facts: list[tuple[str, str, str]]  # label, value, help
    in_own_time_unit: bool

    template = "calculators/answer.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"answer": self}


class ResultTable(kit.Table):
    """The answer to a posted form has no address for a second page: the download holds every row."""

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        written = [replace(column, value=partial(_written, column)) for column in self.columns]
        page = kit.Table.context(replace(self, columns=written), request, units)
        return page | {"previous_url": None, "next_url": None}


def _written(column: kit.Column, row: Any) -> str | None:
    return None if (value := column.read(row)) is None else shown(value)


def report_components(form: MethodForm, report: Report, in_miles: bool) -> list[Any]:
    values = report.result.as_json()
    outputs = [each for each in form.method.outputs if each.name in values]
    facts = [
        (
            _label(each.about, in_miles),
            _fact(getattr(report.result, each.name), each),
            translated(each.about.help, in_miles),
        )
        for each in outputs
        if not each.shape.item
    ]
    answer = Answer(
        translated(report.words, in_miles),
        [translated(caveat.message, in_miles) for caveat in report.result.caveats],
        facts,
        any(each.about.unit in (TIME, PER_TIME) for each in outputs),
    )
    pictures = kit.Grid(
        picture(f"chart-{number}", each, in_miles) for number, each in enumerate(report.charts, 1)
    )
    tables = [
        _table(f"table-{number}", title, columns, in_miles)
        for number, (title, columns) in enumerate(_tables(form, outputs, values, in_miles), 1)
    ]
    return [answer, pictures, *tables]


def _fact(value: Any, output: OutputField) -> str:
    if output.shape.kind == "choice":
        return translated(shown(value))
    return translated(value) if isinstance(value, Text) else shown(value)


def _label(about: Input | Output, in_miles: bool) -> str:
    unit = "" if about.unit in (TIME, PER_TIME) else about.unit
    return with_unit_label(translated(about.label, in_miles), translated(unit, in_miles))


def _tables(
    form: MethodForm, outputs: list[OutputField], values: Mapping[str, Any], in_miles: bool
) -> Iterator[tuple[str, Columns]]:
    """The lists that belong side by side, after the inputs that they follow."""
    declared = form.method.inputs
    groups: dict[str, list[OutputField]] = {}
    for each in outputs:
        if each.shape.item:
            groups.setdefault(each.about.table or each.about.along or each.name, []).append(each)
    for members in groups.values():
        about = members[0].about
        columns: Columns = []
        for each in members:
            columns += _output_columns(each, values[each.name])
        count = min((len(cells) for _about, cells in columns), default=0)
        leading = (
            [declared.fields[about.along]]
            if about.along in declared.fields
            else declared.tables.get(about.table, [])
        )
        given: Columns = [
            (field.about, cells)
            for field in leading
            if field.name not in values
            and isinstance(cells := form.inputs.get(field.name, field.about.default), list | tuple)
            and len(cells) == count + field.about.extra_rows
            and not any(isinstance(cell, dict | list) for cell in cells[:1])
        ]
        if about.rows:
            given = [(Output(""), [translated(name, in_miles) for name in about.rows])]
        elif not given and not about.table:
            given = [(Output(_("Number")), range(1, count + 1))]
        columns = [
            (each, _intervals(cells) if len(cells) > count else cells) for each, cells in given + columns
        ]
        by_input = leading and _("By %(input)s") % {
            "input": lower_first(translated(leading[0].about.label, in_miles))
        }
        title = by_input if len(members) > 1 and not about.table else ""
        yield title or translated(about.table or about.label, in_miles), columns


def _output_columns(output: OutputField, cells: list[Any]) -> Columns:
    if not (output.shape.item and output.shape.item.item):
        return [(output.about, cells)]
    return [
        (Output(Joined(" ", [Label(output.about.label), place])), each)
        for place, each in enumerate(zip_longest(*cells), 1)
    ]


def _intervals(edges: Sequence[float]) -> list[str]:
    return [f"{shown(lower)} – {shown(upper)}" for lower, upper in pairwise(edges)]


def _table(key: str, title: str, columns: Columns, in_miles: bool) -> kit.Table:
    rows = list(zip(*(cells for _about, cells in columns), strict=False))
    return ResultTable(
        key,
        title,
        [
            kit.Column(
                str(place),
                _label(about, in_miles),
                "text" if cells and isinstance(cells[0], str) else "number",
                value=itemgetter(place),
            )
            for place, (about, cells) in enumerate(columns)
        ],
        rows,
        note=_("The downloads hold every row.") if len(rows) > ROWS_SHOWN else "",
        empty=_("There are none."),
        page_size=ROWS_SHOWN,
    )
