"""The steps between an upload and its import. Each one edits the draft's recipe."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from fleet.features.imports.columns import zones
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError, JoinError
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services.queue import (
    EDITABLE,
    change_recipe,
    queue_import,
    save_mapping,
    visible_runs,
)
from fleet.features.imports.services.runs import preview_import
from fleet.features.imports.views import reports
from fleet.features.imports.views.codes_form import CodesForm
from fleet.features.imports.views.columns_form import ColumnsForm
from fleet.features.imports.views.file_form import FileForm, JoinForm
from fleet.features.imports.views.labels import CHOICE_LABELS, kind_label
from fleet.features.imports.views.sample import sample_files, sheets_of
from fleet.platform.access import Permission, View, requires
from fleet.platform.language import retold
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

PREVIEW_ROWS = 10_000
_STEPS = {
    "import-file": gettext_lazy("1. File"),
    "import-columns": gettext_lazy("2. Columns"),
    "import-codes": gettext_lazy("3. Codes"),
    "import-preview": gettext_lazy("4. Preview"),
}
Step = Callable[[FleetRequest, ImportRun, Recipe], HttpResponse]


class StartForm(forms.Form):
    skip_bad_rows = forms.BooleanField(
        label=gettext_lazy("If rows are rejected, import the others"),
        required=False,
        help_text=gettext_lazy(
            "Otherwise one rejected row stops the whole file. Rejected rows can be downloaded."
        ),
    )
    save_as = forms.CharField(
        label=gettext_lazy("Save this mapping for the next file, as"), required=False, max_length=200
    )


def find_run(request: FleetRequest, pk: int) -> ImportRun:
    return get_object_or_404(visible_runs(request.actor, ImportRun.objects.all()), pk=pk)


def step(view: Step) -> View:
    """Gives a step its draft, and turns what the file leaves open into a question."""

    @requires(Permission.MANAGE)
    @wraps(view)
    def guarded(request: FleetRequest, pk: int) -> HttpResponse:
        run = find_run(request, pk)
        if run.state not in EDITABLE or not run.upload_path.exists():
            return redirect("import-detail", pk)
        try:
            return view(request, run, Recipe.from_json(run.recipe))
        except AmbiguityError as error:
            return _page(request, run, "question", question=question(error.as_json()))
        except JoinError:
            return _ask_join(request, run)
        except FileRefusedError as error:
            return _page(request, run, "refusal", why=str(error))

    return guarded


def question(asked: dict[str, Any]) -> dict[str, Any]:
    labels = CHOICE_LABELS.get(asked["option"], {})
    choices = [(choice, labels.get(choice, choice)) for choice in asked["choices"]]
    return asked | {"message": retold(asked["message"]), "choices": choices}


def _page(request: FleetRequest, run: ImportRun, template: str, **context: Any) -> HttpResponse:
    context |= {
        "run": run,
        "title": run.file_name,
        "tab": _STEPS.get(getattr(request.resolver_match, "url_name", "")),
        "lead": _("%(kind)s. Nothing is stored before the last step.")
        % {"kind": kind_label(run.recipe["kind"])},
        "crumbs": [(_("Import and export"), reverse("import-list"))],
        "steps": [(label, reverse(name, args=[run.pk])) for name, label in _STEPS.items()],
    }
    return kit.render_page(request, f"imports/{template}.html", context)


def _posted(request: FleetRequest) -> tuple[Any, ...]:
    return (request.POST, request.FILES) if request.method == "POST" else ()


def _ask_join(request: FleetRequest, run: ImportRun) -> HttpResponse:
    files = sample_files(run)
    lookup_headers = list(files.lookup.columns) if files.lookup else []
    form = JoinForm(*_posted(request), headers=list(files.table.columns), lookup_headers=lookup_headers)
    if form.is_valid():
        key = "{ours}={theirs}".format(**form.cleaned_data)
        change_recipe(run, Recipe.from_json(run.recipe | {"lookup_key": key}))
        return redirect(request.path)
    return _page(request, run, "form", form=form)


@step
def file_step(request: FleetRequest, run: ImportRun, recipe: Recipe) -> HttpResponse:
    form = FileForm(*_posted(request), run=run)
    if form.is_valid():
        form.save()
        return redirect("import-columns", run.pk)
    return _page(request, run, "form", form=form)


@step
def columns_step(request: FleetRequest, run: ImportRun, recipe: Recipe) -> HttpResponse:
    table = sample_files(run).joined(recipe)
    form = ColumnsForm(
        *_posted(request),
        table=table,
        recipe=recipe,
        actor=request.actor,
        fleet=request.fleet,
    )
    if form.is_valid():
        change_recipe(run, recipe := form.new_recipe())
        asks = CodesForm(table=table, recipe=recipe).needs_answer
        return redirect("import-codes" if asks else "import-preview", run.pk)
    return _page(request, run, "columns", form=form, first_rows=reports.file_table(table))


@step
def codes_step(request: FleetRequest, run: ImportRun, recipe: Recipe) -> HttpResponse:
    if recipe.guess:
        return redirect("import-columns", run.pk)
    form = CodesForm(*_posted(request), table=sample_files(run).joined(recipe), recipe=recipe)
    if form.is_valid():
        change_recipe(run, form.new_recipe())
        return redirect("import-preview", run.pk)
    return _page(request, run, "codes", form=form)


@step
def preview_step(request: FleetRequest, run: ImportRun, recipe: Recipe) -> HttpResponse:
    if recipe.guess:
        return redirect("import-columns", run.pk)
    files = sample_files(run)
    form = StartForm(request.POST if request.method == "POST" else None, initial=run.recipe)
    if form.is_valid():
        change_recipe(run, replace(recipe, skip_bad_rows=form.cleaned_data["skip_bad_rows"]))
        try:
            if name := form.cleaned_data["save_as"]:
                save_mapping(name, run, list(files.table.columns), request.actor)
        except ValidationError as error:
            form.add_error("save_as", error)
        else:
            queue_import(run, request.actor)
            return redirect("import-detail", run.pk)
    comparison = preview_import(replace(files, table=files.table.head(PREVIEW_ROWS)), recipe, request.actor)
    report = comparison.report()
    content = [
        reports.values_table(comparison, recipe.kind),
        reports.updates_table(report, kit.units_of(request)),
        reports.faults_table(report),
    ]
    partial = len(files.table) > PREVIEW_ROWS
    return _page(
        request, run, "preview", form=form, content=content, partial=partial, **reports.summary(report)
    )


@require_POST
@step
def answer(request: FleetRequest, run: ImportRun, recipe: Recipe) -> HttpResponse:
    option, choice = request.POST.get("option", ""), request.POST.get("choice", "")
    if _is_answer(run, option, choice):
        change_recipe(run, Recipe.from_json(run.recipe | {option: choice}))
    else:
        messages.error(request, _("Choose one of the answers."))
    return redirect("import-preview", run.pk)


def _is_answer(run: ImportRun, option: str, choice: str) -> bool:
    if option == "table_at":
        return choice.isdecimal() and len(choice) < 10
    if option == "time_zone":
        return bool(zones.stated_zone(choice))
    return choice in (sheets_of(run) if option == "sheet" else CHOICE_LABELS.get(option, ()))
