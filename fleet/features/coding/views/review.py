"""The groups of suggestions, the buttons that decide them, and the decisions made."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from fleet.features.coding.models import CodingStep, StoredCoder
from fleet.features.coding.selectors.groups import Group, all_confident
from fleet.features.coding.selectors.suggestions import visible_steps
from fleet.features.coding.services.deciding import accept, dismiss
from fleet.features.coding.services.suggesting import is_lagging
from fleet.features.coding.services.undoing import undo_step
from fleet.features.coding.views.shared import (
    NO_SYSTEM,
    ReviewFilters,
    part_label,
    say_changed,
    say_outcome,
    system_label,
)
from fleet.platform.access import Permission, requires
from fleet.platform.language import shown_name
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit


@requires(Permission.READ)
def review(request: FleetRequest) -> HttpResponse:
    filters, may_decide = ReviewFilters(request), request.actor.may(Permission.MANAGE)
    filters.offer_systems()
    stale, groups = is_lagging(), filters.groups()
    confident = all_confident(groups)
    context = {
        "title": _("Job coding"),
        "lead": _(
            "The system, part and action that each job's text names. A suggestion changes no figure until"
            " it is accepted, and never overwrites what a person or a file gave."
        ),
        "filters": filters,
        "stale": stale,
        "waiting": sum(len(group.job_ids) for group in groups),
        "confident": confident,
        "may_decide": may_decide,
        "decide_url": filters.address("job-codes-decide"),
        "examples": StoredCoder.objects.values_list("examples", flat=True).first(),
        "groups": _groups_table(filters, groups, may_decide=may_decide, stale=stale),
        "steps": _steps_table(request, may_decide=may_decide),
    }
    return kit.render_page(request, "coding/review.html", context)


def _groups_table(filters: ReviewFilters, groups: list[Group], *, may_decide: bool, stale: bool) -> kit.Table:
    def row(group: Group) -> dict[str, Any]:
        subject = group.subject
        return {
            "group": group,
            "system": system_label(group),
            "part": part_label(group),
            "jobs": len(group.job_ids),
            "cost": group.cost,
            "certainty": _("confident") if subject.confident else _("doubtful") if subject.system else "",
            "url": partial(filters.address, "job-codes-group", group=group.key),
            "split_url": subject.component is None and filters.address(system=subject.system or NO_SYSTEM),
            "decide_url": decide_url,
        }

    decide_url = filters.address("job-codes-decide")
    columns = [
        kit.Column("suggestion", _("Suggestion"), template="coding/suggestion.html"),
        kit.Column("system", _("System"), export_only=True),
        kit.Column("part", _("Part"), export_only=True),
        kit.Column("certainty", _("Confidence"), export_only=True),
        kit.Column("samples", _("What the jobs say"), template="coding/samples.html"),
        kit.Column("jobs", _("Jobs"), "integer", link=lambda row: row["url"]()),
        kit.Column("cost", _("Cost"), "money", optional=True, wide_only=True),
    ]
    if may_decide:
        columns.append(kit.Column("buttons", _("Decision"), template="coding/buttons.html"))
    has_costs = any(group.cost is not None for group in groups)
    return kit.Table(
        "groups",
        _("Suggestions"),
        columns,
        [row(group) for group in groups],
        note=_("Like jobs are grouped, the dearest first.")
        if has_costs
        else _("Like jobs are grouped, the largest group first."),
        empty=_("The jobs' texts are being read.")
        if stale
        else _(
            "No suggestion waits. Jobs get one if they have a description or cause, and no system or part."
        ),
        page_size=30,
    )


def _steps_table(request: FleetRequest, *, may_decide: bool) -> kit.Table | None:
    def subject(step: CodingStep) -> str:
        return ", ".join(filter(None, (shown_name(step.system), step.component))) or _("Various")

    columns = [
        kit.Column("id", _("Step"), "integer", wide_only=True),
        kit.Column("at", _("When"), "datetime", value=lambda step: step.origin.at),
        kit.Column("who", _("Who"), value=lambda step: step.origin.who.rpartition(", ")[0], wide_only=True),
        kit.Column("outcome", _("Decision"), value=CodingStep.get_outcome_display),
        kit.Column("subject", _("Codes"), value=subject),
        kit.Column("jobs", _("Jobs"), "integer"),
    ]
    if may_decide:
        columns.append(kit.Column("undo", _("Undo"), template="coding/undo.html"))
    steps = visible_steps(request.actor).filter(undone=False)
    note = _("Undoing one takes its codes off the jobs again, but for those that someone has changed since.")
    return (
        kit.Table("steps", _("Decisions"), columns, steps, note=note, page_size=10)
        if steps.exists()
        else None
    )


@requires(Permission.MANAGE)
@require_POST
def decide(request: FleetRequest) -> HttpResponse:
    filters, service = ReviewFilters(request), {"accept": accept, "dismiss": dismiss}
    if not filters.is_valid() or request.POST.get("do") not in service:
        raise BadRequest(_("The suggestions to decide could not be read."))
    groups, shown = filters.groups(), (request.POST.get("group"), request.POST.get("version"))
    confident = all_confident(groups)
    group = next((each for each in (confident, *groups) if (each.key, each.version) == shown), None)
    if group is None:
        say_changed(request)
    else:
        chosen = filters.suggestions().filter(group.condition)
        say_outcome(request, service[request.POST["do"]](chosen, request.actor))
    return redirect(filters.address())


@requires(Permission.MANAGE)
@require_POST
def undo(request: FleetRequest, pk: int) -> HttpResponse:
    try:
        kept = undo_step(get_object_or_404(visible_steps(request.actor), pk=pk), request.actor)
    except ValidationError as error:
        messages.info(request, " ".join(error.messages))
    else:
        changed = ngettext(
            "%(count)d job was changed since, and keeps that change.",
            "%(count)d jobs were changed since, and keep those changes.",
            kept,
        )
        messages.success(request, f"{_('The step is undone.')} {changed % {'count': kept} if kept else ''}")
    return redirect("job-codes")
