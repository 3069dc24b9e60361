"""A table described in Python: typed columns, sorting and paging by URL, and downloads."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template import Engine, RequestContext
from django.urls import reverse
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.ui.formats import (
    TIME_KINDS,
    WHOLE_MONEY_FROM,
    Kind,
    converted,
    format_value,
    is_numeric,
    plain,
    with_unit_label,
)
from fleet.ui.kit.base import Exportable, Text, url_with
from fleet.ui.kit.rows import ArrayRows, read, sort_rows
from fleet.ui.units import Units

LONG_TEXT = 20


@dataclass(frozen=True)
class Column:
    """One column. `name` is the row's key or attribute, and the column's name in the sorting URL."""

    name: str
    label: Text
    kind: Kind = "text"
    _: KW_ONLY
    value: Callable[[Any], Any] | None = None  # instead of reading `name`
    link: Callable[[Any], str | None] | None = None
    tone: Callable[[Any], str] | None = None  # good, warn, bad, info or a vehicle state
    meter: Callable[[Any], str] | None = None  # where rows mix "km" and "hours"
    unit: Text = ""
    digits: int | None = None
    missing: Text | None = None  # instead of "no data"
    order_by: str | None = None  # a queryset's field for a column with `value`
    template: str = ""  # draws the cell from `row`; such a column is not exported
    wide_only: bool = False  # left out on a phone
    export_only: bool = False
    page_only: bool = False  # left out of a download
    optional: bool = False  # left out of a page on which it is empty
    nowrap: bool = False

    def read(self, row: Any) -> Any:
        return plain(self.value(row) if self.value else read(row, self.name))

    def is_shown(self, rows: Sequence[Any]) -> bool:
        if self.optional and all(self.read(row) in (None, "") for row in rows):
            return False
        return not self.export_only

    def units_for(self, row: Any, units: Units) -> Units:
        return units.on(self.meter(row)) if self.meter else units

    def heading(self, units: Units) -> str:
        return with_unit_label(self.label, self.unit or ("" if self.meter else units.label(self.kind)))

    @cached_property
    def css(self) -> str:
        classes = {
            "numeric": is_numeric(self.kind),
            "date": self.kind in TIME_KINDS,
            "wide-only": self.wide_only,
            "nowrap": self.nowrap,
        }
        return " ".join(name for name, applies in classes.items() if applies)


@dataclass
class Table(Exportable):
    """`rows` is a list of dicts or objects, a queryset, or a dict of equal-length arrays."""

    key: str
    title: Text
    columns: Sequence[Column]
    rows: Any = field(repr=False)
    _: KW_ONLY
    note: Text = ""
    empty: Text = ""
    sortable: bool = False
    sort: str = ""  # a column's name, with "-" before it for descending
    page_size: int | None = 50
    meter: str = "km"
    more: tuple[Text, str] | None = None  # a link under the table: label, address
    caveats: Sequence[str] = ()
    # By column name, with a label in the first column. A download has no `totals`, so that it adds up.
    extra_rows: Sequence[Mapping[str, Any]] = ()
    totals: Mapping[str, Any] | None = None
    search: Callable[[Any, str], Any] | None = (
        None  # narrows the rows to what is typed in the table's own box
    )

    template = "ui/table.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        units = units.on(self.meter)
        rows = self._sorted_rows(request)
        number = f"{self.key}-page"
        page = Paginator(rows, self.page_size or max(len(rows), 1)).get_page(request.GET.get(number))
        shown = list(page)
        footer = [*self.extra_rows, *([self.totals] if self.totals and (shown or self.extra_rows) else [])]
        summed = {name for row in footer for name in row}
        columns = [column for column in self.columns if column.name in summed or column.is_shown(shown)]
        cells = [self._cells(column, shown, request, units) for column in columns]
        return {
            "table": self,
            "headings": [self._heading(column, request, units) for column in columns],
            "rows": list(zip(*cells, strict=True)),
            "footer": [[_footer_cell(column, row, units) for column in columns] for row in footer],
            "caveats": " ".join(dict.fromkeys(self.caveats)),
            "search": self.search and self._search_form(request),
            "page": page,
            "previous_url": page.has_previous() and url_with(request, {number: page.number - 1}),
            "next_url": page.has_next() and url_with(request, {number: page.number + 1}),
        }

    def export(self, request: HttpRequest, units: Units) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
        units = units.on(self.meter)
        columns = [column for column in self.columns if not column.template and not column.page_only]
        header = []
        for column in columns:
            heading = column.heading(units)
            header.append(with_unit_label(heading, _("h")) if column.kind == "duration" else heading)
            if column.meter:
                header.append(_("%(column)s: unit") % {"column": column.label})
        rows = self._sorted_rows(request)
        every_row = rows.iterator(chunk_size=2000) if isinstance(rows, QuerySet) else rows
        extra = [
            [converted(row.get(each.name), each.kind, units) for each in columns] for row in self.extra_rows
        ]
        return header, chain((list(_exported_cells(row, columns, units)) for row in every_row), extra)

    def _search_form(self, request: HttpRequest) -> dict[str, Any]:
        name = f"{self.key}-q"
        kept = [pair for pair in request.GET.items() if pair[0] not in (name, f"{self.key}-page")]
        return {"name": name, "text": request.GET.get(name, ""), "kept": kept}

    def _can_sort(self, column: Column) -> bool:
        computed_in_python = isinstance(self.rows, QuerySet) and column.value and not column.order_by
        return self.sortable and not column.template and not computed_in_python

    def _sort(self, request: HttpRequest) -> str:
        asked = request.GET.get(f"{self.key}-sort", "")
        allowed = {column.name for column in self.columns if self._can_sort(column)}
        return asked if asked.removeprefix("-") in allowed else self.sort

    def _sorted_rows(self, request: HttpRequest) -> Any:
        rows = ArrayRows(self.rows) if isinstance(self.rows, Mapping) else self.rows
        if self.search and (text := request.GET.get(f"{self.key}-q")):
            rows = self.search(rows, text)
        sort = self._sort(request)
        for column in self.columns:
            if column.name == sort.removeprefix("-"):
                return sort_rows(rows, column.order_by or column.name, column.read, descending=sort[0] == "-")
        return rows

    def _heading(self, column: Column, request: HttpRequest, units: Units) -> dict[str, Any]:
        sort = self._sort(request)
        order = {column.name: "ascending", f"-{column.name}": "descending"}.get(sort)
        descending_next = order == "ascending" if order else is_numeric(column.kind)
        changes: dict[str, object] = {
            f"{self.key}-sort": "-" * descending_next + column.name,
            f"{self.key}-page": None,
        }
        url = self._can_sort(column) and url_with(request, changes)
        text = column.heading(units)
        return {"text": text, "css": _roomy(column.css, text), "order": order, "url": url}

    def _cells(self, column: Column, rows: list[Any], request: HttpRequest, units: Units) -> list[str]:
        if column.template:
            return [_td(html, column.css) for html in _drawn(column.template, rows, request)]
        values = [column.read(row) for row in rows]
        digits = column.digits
        if digits is None and column.kind == "money":  # the same decimals all the way down
            digits = 0 if any(abs(value or 0) >= WHOLE_MONEY_FROM for value in values) else 2
        return [_cell(column, row, value, digits, units) for row, value in zip(rows, values, strict=True)]


def _drawn(name: str, rows: list[Any], request: HttpRequest) -> Iterator[str]:
    """The rows share one context, as making it costs more than drawing a cell."""
    template, context = Engine.get_default().get_template(name), RequestContext(request)
    with context.bind_template(template):
        for row in rows:
            with context.push(row=row):
                yield template.render(context)


def _roomy(css: str, text: str) -> str:
    """Long text gets a least width, or a narrow screen would break it at every word."""
    return f"{css} long" if len(text) > LONG_TEXT else css


def _td(content: Text, css: str) -> str:
    return SafeString(f'<td class="{css}">{conditional_escape(content)}</td>')


def _cell(column: Column, row: Any, value: Any, digits: int | None, units: Units) -> str:
    """Built here and not in the template, which is several times slower over hundreds of cells."""
    if value is None:
        return _td(_("no data") if column.missing is None else column.missing, f"{column.css} no-data")
    units = column.units_for(row, units)
    content = format_value(value, column.kind, units, digits=digits, with_unit=bool(column.meter))
    css = _roomy(column.css, content) if column.kind == "text" else column.css
    tone = column.tone(row) if column.tone else ""
    if content and (tone or column.kind == "badge"):
        style = "badge" if column.kind == "badge" else "toned"
        content = format_html('<span class="{} {}">{}</span>', style, tone, content)
    if content and column.link and (url := column.link(row)):
        content = format_html('<a href="{}">{}</a>', url, content)
    return _td(content, css)


def _footer_cell(column: Column, row: Mapping[str, Any], units: Units) -> str:
    value = row.get(column.name)
    text = (
        ""
        if value is None
        else format_value(value, column.kind, units, digits=column.digits, with_unit=False)
    )
    return _td(text, column.css)


def _exported_cells(row: Any, columns: Sequence[Column], units: Units) -> Iterator[Any]:
    for column in columns:
        row_units = column.units_for(row, units)
        yield converted(column.read(row), column.kind, row_units)
        if column.meter:
            yield row_units.label(column.kind)


def vehicle_column(
    name: str = "vehicle",
    *,
    fragment: str | None = None,
    nowrap: bool = False,
    period: Mapping[str, str] | None = None,
) -> Column:
    """A vehicle's code that opens its page, for rows with a `vehicle_id`. `period` is from `period_query`."""

    def link(row: Any) -> str:
        return reverse("vehicle-detail", args=[row.vehicle_id], query=period, fragment=fragment)

    return Column(name, gettext_lazy("Vehicle"), link=link, nowrap=nowrap)
