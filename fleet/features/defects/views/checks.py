"""The checks that were made, and the checklists behind them."""

from django.contrib import messages
from django.db.models import Count, OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fleet.features.defects.forms import ChecklistForm
from fleet.features.defects.models import Checklist, Defect, VehicleCheck
from fleet.features.defects.selectors import visible_checks
from fleet.features.defects.services.checks import delete_checklist, require_checklists, save_checklist
from fleet.features.defects.views.tabs import tabs
from fleet.features.listings.queries import matching
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.submissions.state import note_added


@requires(Permission.READ)
def check_list(request: FleetRequest) -> HttpResponse:
    def items(name: str, label: str, answer: str, *, export_only: bool = False) -> kit.Column:
        def listed(check: VehicleCheck) -> str:
            return "; ".join(check.items_answered(answer))

        return kit.Column(name, label, value=listed, optional=True, wide_only=True, export_only=export_only)

    filters = kit.Filters(request, without=["meter", "depot", "model"], period="30d")
    found = Defect.objects.filter(found_in=OuterRef("pk")).values("found_in").annotate(count=Count("pk"))
    checks = visible_checks(request.actor).filter(checked_at__lt=filters.end)
    if filters.start:
        checks = checks.filter(checked_at__gte=filters.start)
    table = kit.Table(
        "checks",
        _("Checks made"),
        [
            kit.vehicle_column("vehicle__code"),
            kit.Column("checked_at", _("When"), "datetime"),
            kit.Column("origin__actor", _("By"), value=lambda row: row.origin.who, order_by="origin__actor"),
            kit.Column("found", _("Defects"), "integer", value=lambda check: check.found or 0),
            items("failed", _("Items with a defect"), "defect"),
            items("skipped", _("Not looked at"), ""),
            items("passed", _("In order"), "ok", export_only=True),
        ],
        checks.annotate(found=Subquery(found.values("count"))).order_by("-checked_at", "-pk"),
        search=lambda rows, text: matching(rows, text, ("vehicle__code", "origin__actor")),
        empty=_("No vehicle was checked in this period."),
    )
    context = {"title": _("Defects"), "tab": _("Checks made"), "content": [tabs(request), filters, table]}
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.READ)
def checklist_list(request: FleetRequest) -> HttpResponse:
    edits = request.actor.manages_whole_fleet

    def listed(checklist: Checklist, safety: bool) -> str:
        return "; ".join(item for item, is_safety in checklist.items().items() if is_safety == safety)

    def link(checklist: Checklist) -> str | None:
        return reverse("checklist-edit", args=[checklist.pk]) if edits else None

    table = kit.Table(
        "checklists",
        _("Checklists"),
        [
            kit.Column("model", _("Model"), value=str, link=link),
            kit.Column("safety", _("Safety items"), value=lambda each: listed(each, True)),
            kit.Column("other", _("Other items"), value=lambda each: listed(each, False)),
        ],
        Checklist.objects.select_related("model").order_by("model__name"),
        empty=_("There is no checklist yet. Without one, drivers enter the meter and report defects."),
    )
    context = {
        "title": _("Defects"),
        "tab": _("Checklists"),
        "actions": [(_("Add a checklist"), reverse("checklist-add") if edits else "")],
        "content": [tabs(request), table],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.MANAGE)
def checklist_edit(request: FleetRequest, pk: int | None = None) -> HttpResponse:
    require_checklists(request.actor)
    stored = None if pk is None else get_object_or_404(Checklist, pk=pk)
    form = ChecklistForm(request.POST if request.method == "POST" else None, instance=stored)
    if form.is_valid():
        with kit.errors_on(form):
            saved = save_checklist(form.instance, request.actor)
            if not stored:
                note_added(saved, reverse("checklist-edit", args=[saved.pk]))
            messages.success(request, _("The checklist is saved."))
            return redirect("checklist-list")
    context = {
        "title": _("Edit a checklist") if stored else _("Add a checklist"),
        "crumbs": [(_("Checklists"), reverse("checklist-list"))],
        "form": form,
        "stored": stored,
        "cancel_url": reverse("checklist-list"),
    }
    return render(request, "defects/checklist.html", context)


@requires(Permission.MANAGE)
@require_POST
def checklist_delete(request: FleetRequest, pk: int) -> HttpResponse:
    delete_checklist(get_object_or_404(Checklist, pk=pk), request.actor)
    messages.success(request, _("The checklist is deleted. The checks that were made with it stay."))
    return redirect("checklist-list")
