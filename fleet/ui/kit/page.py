"""Render a page, or the download of one of its tables and charts."""

import codecs
import io
from collections.abc import Iterator, Mapping
from itertools import chain, repeat
from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from fleet.platform.spreadsheets import csv_chunks, write_xlsx
from fleet.ui.kit.base import Exportable
from fleet.ui.units import units_of

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def render_page(
    request: HttpRequest, template: str, context: Mapping[str, Any], *, status: int = 200
) -> HttpResponse:
    """Like `render`, but `?export=KEY&format=csv|xlsx` downloads that table or chart of the context."""
    key = request.GET.get("export")
    if key is None or status != 200:
        return render(request, template, context, status=status)
    for component in _exportables(context):
        if component.key == key:
            return _download(request, component)
    raise Http404


def _exportables(value: Any) -> Iterator[Exportable]:
    if isinstance(value, Exportable):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _exportables(item)


def _download(request: HttpRequest, component: Exportable) -> HttpResponse:
    extension = request.GET.get("format", "csv")
    if extension not in CONTENT_TYPES:
        raise BadRequest(_("The format must be csv or xlsx."))
    header, rows = component.export(request, units_of(request))
    if component.caveats:  # in a column, which leaves the file one plain table
        notes = chain([" ".join(dict.fromkeys(component.caveats))], repeat(None))
        header, rows = [*header, _("Caveats")], ([*row, next(notes)] for row in rows)
    file = io.BytesIO()
    if extension == "xlsx":
        write_xlsx(file, header, rows)
    else:
        file.write(codecs.BOM_UTF8)  # without it, Excel reads the file in the machine's code page
        file.writelines(chunk.encode() for chunk in csv_chunks(header, rows))
    stem = slugify(str(component.title), allow_unicode=True)[:80] or "export"
    disposition = content_disposition_header(True, f"{stem}-{timezone.localdate()}.{extension}")
    return HttpResponse(
        file.getvalue(), content_type=CONTENT_TYPES[extension], headers={"Content-Disposition": disposition}
    )
