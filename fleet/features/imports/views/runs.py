"""One import: its progress, its report, its rejected rows and its undo."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from fleet.features.imports.columns.row_log import Report
from fleet.features.imports.matching import pipeline
from fleet.features.imports.models import ImportRun
from fleet.features.imports.services.queue import discard_draft, queue_undo
from fleet.features.imports.services.undo import advice_on_repeats, check_undo
from fleet.features.imports.views import reports
from fleet.features.imports.views.labels import STATE_TONES, kind_label
from fleet.features.imports.views.wizard import find_run, question
from fleet.platform.access import Permission, requires
from fleet.platform.language import local_marks
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

State = ImportRun.State


@requires(Permission.MANAGE)
def detail(request: FleetRequest, pk: int) -> HttpResponse:
    run = find_run(request, pk)
    progress = {"run": run, "doing": _doing(run)}
    if request.headers.get("HX-Request"):
        return (
            render(request, "imports/progress.html", progress) if run.is_busy else HttpResponseClientRefresh()
        )
    has_file = run.upload_path.exists()
    if run.state == State.DRAFT and has_file:
        return redirect("import-preview", pk)
    context: dict[str, Any] = progress | {
        "title": run.file_name,
        "crumbs": [(_("Import and export"), reverse("import-list"))],
        "kind": kind_label(run.recipe["kind"]),
        "tone": STATE_TONES.get(run.state, ""),
        "can_retry": run.state == State.FAILED and has_file,
        "has_rejected": not run.is_busy and run.rejected_path.exists(),
        "next_steps": [
            (label, url)
            for label, name in (
                (_("See the figures"), "overview"),
                (_("Check the data's health"), "data-health"),
            )
            if run.state == State.DONE and (url := kit.url_for(request.actor, name))
        ],
    }
    if draft := ImportRun.objects.filter(state=State.DRAFT, recipe__follows=pk).first():
        label = (
            _("Import its costs too") if draft.recipe["kind"] == "expenses" else _("Import its odometers too")
        )
        context["next_steps"].insert(0, (label, reverse("import-columns", args=[draft.pk])))
    if "question" in run.report:
        context["question"] = question(run.report["question"])
    elif run.report:
        report = Report(**run.report)
        context |= reports.summary(report) | {"faults": reports.faults_table(report)}
        context["updates"] = reports.updates_table(report, kit.units_of(request))
    return kit.render_page(request, "imports/detail.html", context)


def _doing(run: ImportRun) -> str:
    rows = {"done": local_marks(f"{run.rows_done:,}"), "total": local_marks(f"{run.rows_total:,}")}
    if run.state == State.UNDOING:
        return _("Undoing the import.")
    if run.state == State.QUEUED:
        return _("Waiting for its turn.")
    if run.step == pipeline.CHECKING:
        return _("Checking: %(done)s of %(total)s rows.") % rows
    return (
        _("Storing the records.") if run.step == pipeline.PUBLISHING else _("Reading: %(done)s rows.") % rows
    )


@requires(Permission.MANAGE)
def rejected(request: FleetRequest, pk: int) -> FileResponse:
    run = find_run(request, pk)
    if not run.rejected_path.exists():
        raise Http404
    name = f"rejected-{pk}.csv"
    return FileResponse(
        run.rejected_path.open("rb"), as_attachment=True, filename=name, content_type="text/csv"
    )


@requires(Permission.MANAGE)
def undo(request: FleetRequest, pk: int) -> HttpResponse:
    run = find_run(request, pk)
    try:
        if request.method != "POST":
            context = {
                "title": _("Undo the import of %(name)s?") % {"name": run.file_name},
                "run": run,
                "edits": check_undo(run, request.actor),
                "advice": advice_on_repeats(run, request.actor),
            }
            return kit.render_page(request, "imports/undo.html", context)
        queue_undo(run, request.actor)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect("import-detail", pk)


@requires(Permission.MANAGE)
@require_POST
def discard(request: FleetRequest, pk: int) -> HttpResponse:
    discard_draft(find_run(request, pk))
    return redirect("import-list")
