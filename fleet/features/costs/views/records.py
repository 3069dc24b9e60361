"""The jobs and expenses behind a total of the Costs page, from the same stored rows as that total."""

from typing import Any

import numpy as np
from django import forms
from django.db.models import OuterRef, Subquery
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.costs.listings import EXPENSE_COLUMNS
from fleet.features.costs.selectors.ledger import EXPENSE, By, Items, Ledger, group_names
from fleet.features.costs.views.filters import CostFilters
from fleet.features.jobs.labels import job_summary, job_type_label
from fleet.features.jobs.models import Job, JobLine
from fleet.features.listings.base import history_url
from fleet.features.listings.queries import with_ids
from fleet.platform.access import Permission, requires, visible
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.money import money_sum
from fleet.records.kinds import KINDS
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.figure_context import period_query
from fleet.ui.formats import format_number
from reliability_core import money


class GroupFilters(CostFilters):
    """`group` is the key of a row of the Costs page."""

    group = forms.IntegerField(label=gettext_lazy("Group"), required=False, widget=forms.HiddenInput)


@requires(Permission.READ)
def cost_records(request: FleetRequest) -> HttpResponse:
    filters = GroupFilters(request)
    stale, group = freshness(filters.selection).stale, filters.value("group")
    by = None if group is None else filters.grouping
    items, keys = Ledger(filters.selection, itemised=True).grouped(by)
    items = items.take(np.flatnonzero(keys == (group or 0)))
    # Only a group that the viewer has records of is named.
    name = group_names(by, [group])[0] if by and len(items.amount) else ""
    jobs, expenses = (
        items.take(np.flatnonzero((items.share == EXPENSE) == wanted)) for wanted in (False, True)
    )
    tables: list[kit.Component | None] = [
        _jobs_table(filters, jobs, {"supplier": group or None} if by is By.SUPPLIER else {}),
        _expenses_table(filters, expenses),
    ]
    back = filters.url("costs", by=by, vehicle=filters.value("vehicle"))
    context = {
        "title": _("Jobs and expenses: %(group)s") % {"group": name} if name else _("Jobs and expenses"),
        "crumbs": [(_("Costs"), back)],
        "lead": _("Only this supplier's lines count in a job's cost.") if by is By.SUPPLIER and group else "",
        "filters": filters,
        "stale": stale,
        "content": [table for table in tables if table]
        or [kit.Empty(_("No job or expense matches these filters"))],
    }
    return kit.render_page(request, "ui/page.html", context)


def _totals(items: Items, column: str) -> dict[str, Any]:
    label = _("In all: %(count)s") % {"count": format_number(len(items.amount), 0)}
    return {"vehicle__code": label, column: money.total(items.amount)}


def _jobs_table(filters: GroupFilters, items: Items, of_lines: dict[str, Any]) -> kit.Table | None:
    if not len(items.record):
        return None
    lines = JobLine.objects.filter(job=OuterRef("pk"), **of_lines).order_by().values("job")
    jobs = visible(filters.request.actor, with_ids(Job.objects.all(), items.record), "started_at")
    jobs = jobs.annotate(cost=Subquery(lines.annotate(total=money_sum("cost")).values("total")))

    return kit.Table(
        "jobs",
        _("Jobs"),
        [
            kit.vehicle_column("vehicle__code", period=period_query(filters.selection)),
            kit.Column("started_at", _("When"), "date", link=history_url),
            kit.Column("type", _("Type"), value=job_type_label, order_by="type", wide_only=True),
            kit.Column("what", _("What"), value=job_summary, optional=True),
            kit.Column("reference", _("Work order"), wide_only=True, nowrap=True),
            kit.Column("cost", _("Cost"), "money", digits=2),
        ],
        jobs.select_related("vehicle", "system", "kind"),
        sortable=True,
        sort="-cost",
        totals=_totals(items, "cost"),
    )


def _expenses_table(filters: GroupFilters, items: Items) -> kit.Table | None:
    if not len(items.record):
        return None
    return kit.Table(
        "expenses",
        _("Expenses"),
        [
            kit.vehicle_column("vehicle__code", period=period_query(filters.selection)),
            kit.Column("date", _("When"), "date", link=history_url),
            *EXPENSE_COLUMNS,
        ],
        with_ids(KINDS["expenses"].visible_to(filters.request.actor), items.record),
        sortable=True,
        sort="-amount",
        totals=_totals(items, "amount"),
    )
