"""The page for files: upload one, see the earlier imports, and take the records out."""

import tempfile
from contextlib import suppress
from itertools import chain
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from fleet.features.imports.columns.row_log import REJECTED_HEADERS
from fleet.features.imports.exporting import export_table
from fleet.features.imports.files import limits
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.models import ImportRun, SavedMapping
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services.queue import apply_mapping, delete_mapping, start_draft, visible_runs
from fleet.features.imports.views.labels import STATE_TONES, kind_choices, kind_label
from fleet.features.imports.views.sample import FILE_TYPES, sample_table, sheets_of
from fleet.platform.access import Actor, Permission, requires
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.origins import shown_actor
from fleet.platform.spreadsheets import csv_chunks, write_xlsx
from fleet.platform.text import fold
from fleet.records.kinds import KINDS
from fleet.ui import kit


class UploadForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("File"), widget=forms.FileInput({"accept": FILE_TYPES}))
    kind = forms.ChoiceField(label=gettext_lazy("What it holds"), required=False)
    mapping = forms.ModelChoiceField(
        SavedMapping.objects.none(),
        label=gettext_lazy("Or read it by a saved mapping"),
        required=False,
        empty_label=gettext_lazy("The one that matches its columns, if any"),
    )

    def __init__(self, *args: Any, actor: Actor) -> None:
        super().__init__(*args)
        fields: Any = self.fields
        fields["kind"].choices = [("", _("Choose")), *kind_choices(actor)]
        fields["file"].help_text = _(
            "CSV, TSV, XLSX or XLS, as it is. Up to %(size)s MB and %(rows)s rows."
        ) % {
            "size": limits.MAX_FILE_BYTES // limits.MEGABYTE,
            "rows": local_marks(f"{limits.MAX_ROWS:,}"),
        }
        fields["mapping"].queryset = _mappings(actor)
        if not fields["mapping"].queryset.exists():
            del fields["mapping"]

    def clean_file(self) -> Any:
        try:
            limits.check_file_size(self.cleaned_data["file"].size)
        except FileRefusedError as error:
            raise forms.ValidationError(str(error)) from None
        return self.cleaned_data["file"]

    def clean(self) -> None:
        if not self.cleaned_data.get("kind") and not self.cleaned_data.get("mapping"):
            self.add_error("kind", _("Say what the file holds."))


@requires(Permission.MANAGE)
def import_list(request: FleetRequest) -> HttpResponse:
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = UploadForm(*posted, actor=request.actor)
    if form.is_valid():
        return _begin(request, form.cleaned_data)
    context = {
        "title": _("Import and export"),
        "lead": _("Bring files in as they are. You see how a file is read before anything is stored."),
        "form": form,
        "exports": [(name, kind_label(name)) for name in KINDS],
        "uses_miles": request.fleet.uses_miles,
        "mappings": _mappings(request.actor),
        "runs": _runs_table(request.actor),
    }
    return kit.render_page(request, "imports/list.html", context)


def _mappings(actor: Actor) -> Any:
    return visible_runs(actor, SavedMapping.objects.defer("lookup_content"))


def _begin(request: FleetRequest, given: dict[str, Any]) -> HttpResponse:
    mapping = given.get("mapping")
    run = start_draft(
        given["file"], Recipe(mapping.recipe["kind"] if mapping else given["kind"]), request.actor
    )
    if mapping := mapping or _matching_mapping(run, request.actor):
        apply_mapping(run, mapping)
        messages.info(request, _("The file is read by the mapping “%(name)s”.") % {"name": mapping.name})
        return redirect("import-preview", run.pk)
    return redirect("import-file" if len(sheets_of(run)) > 1 else "import-columns", run.pk)


def _matching_mapping(run: ImportRun, actor: Actor) -> SavedMapping | None:
    if mappings := list(_mappings(actor).filter(recipe__kind=run.recipe["kind"])):
        with suppress(FileRefusedError):  # the next page says what is wrong
            headers = set(map(fold, sample_table(run).columns)) - set(REJECTED_HEADERS)
            matching = [
                each for each in mappings if set(map(fold, each.headers)) - set(REJECTED_HEADERS) == headers
            ]
            return matching[0] if len(matching) == 1 else None
    return None


def _runs_table(actor: Actor) -> kit.Table:
    def count(status: str, label: str, **options: Any) -> kit.Column:
        def value(run: ImportRun) -> int | None:
            stored = run.state in (run.State.DONE, run.State.UNDOING, run.State.UNDONE)
            return run.report.get("counts", {}).get(status) if stored or status == "rejected" else None

        return kit.Column(status, label, "integer", value=value, missing="", **options)

    columns = [
        kit.Column("file_name", _("File"), link=lambda run: reverse("import-detail", args=[run.pk])),
        kit.Column("state", _("State"), "badge", value=ImportRun.get_state_display, tone=_tone),
        kit.Column("kind", _("Records"), value=_kind_label, wide_only=True),
        kit.Column("created_at", _("When"), "datetime", wide_only=True),
        kit.Column(
            "actor", _("By"), value=lambda run: shown_actor(run.actor), order_by="actor", wide_only=True
        ),
        count("added", _("Added")),
        count("updated", _("Updated"), wide_only=True),
        count("rejected", _("Rejected"), wide_only=True),
    ]
    runs = visible_runs(actor, ImportRun.objects.defer("new_names").order_by("-pk"))
    empty = _("Nothing has been imported yet. Begin with your repair log, as it is.")
    return kit.Table("imports", _("Imports"), columns, runs, empty=empty, page_size=20)


def _tone(run: ImportRun) -> str:
    return STATE_TONES.get(run.state, "")


def _kind_label(run: ImportRun) -> str:
    return kind_label(run.recipe.get("kind", ""))


@requires(Permission.MANAGE)
@require_POST
def forget_mapping(request: FleetRequest, pk: int) -> HttpResponse:
    delete_mapping(get_object_or_404(_mappings(request.actor), pk=pk), request.actor)
    return redirect("import-list")


@requires(Permission.READ)
def export(request: FleetRequest, kind: str, extension: str) -> HttpResponseBase:
    if kind not in KINDS or extension not in ("csv", "xlsx"):
        raise Http404
    header, rows = export_table(KINDS[kind], request.actor, as_shown="as_shown" in request.GET)
    if extension == "csv":
        return StreamingHttpResponse(
            chain(["\ufeff"], csv_chunks(header, rows)),  # the mark tells a spreadsheet that this is UTF-8
            content_type="text/csv; charset=utf-8",
            headers={"Content-Disposition": f'attachment; filename="{kind}.csv"'},
        )
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    write_xlsx(file, header, rows)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{kind}.xlsx")
