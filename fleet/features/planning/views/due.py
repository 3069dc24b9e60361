"""The due list, and the part of it that a vehicle's page shows."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, cast

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.planning.labels import NOTHING_FOLLOWED, STATUS_STYLES, status_columns
from fleet.features.planning.selectors.due import (
    PART_WARNING_DAYS,
    SAME_VISIT_DAYS,
    WITHIN_DAYS,
    DueItem,
    DueList,
    Work,
    due_freshness,
)
from fleet.features.planning.selectors.predictions import predictors
from fleet.features.planning.selectors.service_plans import Status
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.platform.text import lower_first
from fleet.results.selection import Selection, select
from fleet.ui import kit
from fleet.ui.formats import format_number
from fleet.ui.kit.base import Text

WORK_LABELS = {
    Work.SERVICE: _("Service"),
    Work.WEAR: _("Wear limit"),
    Work.AGE: _("Best replacement age"),
    Work.SIGNALS: _("Life from signals"),
    Work.DRIFT: _("Drifting signal"),
    Work.DAMAGE: _("Damage from loads"),
}
_USUAL = (Work.SERVICE, Work.WEAR, Work.AGE)  # the others are named only in a fleet that has them
_EVERYTHING = "all"
# What later features add to each item, in their `sections` modules.
DUE_COLUMNS: Registry[Callable[[FleetRequest, int | None], list[kit.Column]]] = Registry("sections")


class DueFilters(kit.Filters):
    days = forms.ChoiceField(
        label=_("Due within"),
        required=False,
        initial=str(WITHIN_DAYS),
        choices=[
            ("7", _("7 days")),
            ("30", _("30 days")),
            ("90", _("90 days")),
            ("365", _("A year")),
            (_EVERYTHING, _("Any time")),
        ],
    )
    work = forms.ChoiceField(
        label=_("Work"),
        required=False,
        choices=[("", _("All work")), *((work.name.lower(), label) for work, label in WORK_LABELS.items())],
    )

    def offer_only(self, works: Collection[Work]) -> None:
        field = cast(Any, self.fields["work"])
        field.choices = [each for each in field.choices if not each[0] or Work[each[0].upper()] in works]


@requires(Permission.READ)
@kit.kept_page("workshop/page.html", at="due-list", usual=["days", "work"])
def due_list(request: FleetRequest) -> kit.Context:
    filters = DueFilters(request, without=["period", "meter"])
    days, work = filters.value("days") or WITHIN_DAYS, filters.value("work")
    stale = due_freshness(filters.selection).stale
    due = DueList(filters.selection, None if days == _EVERYTHING else int(days), work and Work[work.upper()])
    filters.offer_only({*_USUAL, *due.works, *([Work[work.upper()]] if work else [])})
    note = _(
        "Dates follow each vehicle's recent usage. "
        "“Same visit” lists its other work that falls due within %(days)d days."
    )
    table = kit.Table(
        "due",
        _("Work that is due"),
        due_columns(request),
        due,
        note=note % {"days": SAME_VISIT_DAYS},
        empty=_("Nothing falls due in this time.") if due.follows_anything else NOTHING_FOLLOWED,
    )
    return {
        "title": _("Due soon"),
        "lead": _("Planned services, parts near their wear limit and parts at their best replacement age."),
        "actions": [(_("Maintenance plans"), reverse("plan-list"))],
        "filters": filters,
        "stale": stale,
        "content": [_counts(due, filters), table, *map(kit.Notice, due.missing())],
    }


def _counts(due: DueList, filters: DueFilters) -> kit.Grid:
    others = [work for work in predictors() if (due.rows["work"] == work).any()]

    def card(status: Status, meaning: Text, formula: Text) -> kit.Figure:
        label, tone = STATUS_STYLES[status]
        return kit.Figure(
            label,
            due.counts[status] if due.follows_anything else None,
            "integer",
            meaning=meaning,
            reason=NOTHING_FOLLOWED,
            formula=" + ".join([str(formula), *(lower_first(WORK_LABELS[work]) for work in others)]),
            working=" + ".join(format_number(due.count(status, work), 0) for work in (*_USUAL, *others)),
            records=[
                (_("Maintenance plans"), filters.url("plan-list")),
                (_("Wear"), filters.url("parameter-list")),
            ],
            tone=tone if due.counts[status] else "",
        )

    return kit.Grid(
        [
            card(
                Status.OVERDUE,
                _("Past the due point by the calendar, a meter reading or a measurement."),
                _(
                    "services past their due point + parts measured at their limit + 0 "
                    "(a best replacement age is advice, and is never overdue)"
                ),
            ),
            card(
                Status.DUE,
                _("Inside the warning margin at recent usage, or past the best replacement age."),
                _(
                    "services inside their plan's margin + parts within %(days)d days of their wear limit "
                    "+ parts within %(days)d days of their best age, or past it"
                )
                % {"days": PART_WARNING_DAYS},
            ),
            card(
                Status.LATER,
                _("Due later in the chosen time."),
                _("other services + other wear limits + other best ages"),
            ),
        ]
    )


def vehicle_selection(request: FleetRequest, vehicle: Vehicle) -> Selection:
    return replace(select(request.actor, fleet=request.fleet), vehicle_id=vehicle.pk)


def vehicle_link(request: FleetRequest) -> Callable[[Any], str]:
    """For a row with a `vehicle_id`: the page on which the viewer can act, or else read."""
    page = "shop-vehicle" if request.actor.may(Permission.ENTER) else "vehicle-detail"
    return lambda row: reverse(page, args=[row.vehicle_id])


def vehicle_due(request: FleetRequest, vehicle: Vehicle, *, parts: bool = False) -> list[kit.Component]:
    """The vehicle's services; with `parts`, also those that are due or could share its next visit."""
    every = DueList(vehicle_selection(request, vehicle), None, parts=parts)
    items = [item for item in every if item.work is Work.SERVICE or item.visit_on]
    columns = [
        each for each in due_columns(request, vehicle.pk) if each.name not in ("vehicle", "depot", "visit")
    ]
    title = _("Work that is due") if parts else _("Planned services")
    return [kit.Table("due", title, columns, items, page_size=None)] if items else []


def due_columns(request: FleetRequest, vehicle_id: int | None = None) -> list[kit.Column]:
    """For the items of that vehicle, or of any."""
    units = kit.units_of(request)

    def evidence(item: DueItem) -> str:
        if item.work is Work.SERVICE:
            return (
                reverse("record-history", args=["maintenance", item.last_job_id]) if item.last_job_id else ""
            )
        if item.work is Work.WEAR:
            return reverse("vehicle-detail", args=[item.vehicle_id]) + "#wear"
        if item.basis:
            return predictors()[item.work].url(item.vehicle_id, item.subject_id)
        return kit.url_for(request.actor, "component-detail", item.subject_id)

    def visit(item: DueItem) -> str:
        return "; ".join(item.same_visit) if item.opens_visit else ""

    return [
        kit.Column("vehicle", _("Vehicle"), link=vehicle_link(request)),
        kit.Column("depot", _("Depot"), missing="", wide_only=True, optional=True),
        kit.Column("label", _("Work"), link=evidence),
        kit.Column("work", _("Type"), value=lambda item: str(WORK_LABELS[item.work]), export_only=True),
        *status_columns(),
        kit.Column("due_on", _("Due"), "date"),
        *(column for columns in DUE_COLUMNS.values() for column in columns(request, vehicle_id)),
        kit.Column(
            "remaining", _("Left"), "distance", meter=lambda item: item.meter, missing="", optional=True
        ),
        kit.Column("why", _("Why"), value=lambda item: _why(item, units), wide_only=True),
        kit.Column("visit", _("Same visit"), value=visit, optional=True),
    ]


def _why(item: DueItem, units: kit.Units) -> str:
    values = {
        "point": kit.format_value(item.point, "distance", units.on(item.meter)),
        "day": kit.format_value(item.since, "date", units),
    }
    if item.work is Work.AGE:
        return _("Best age: %(point)s") % values
    if item.work is not Work.SERVICE:
        wording = _("%(basis)s; sampled %(day)s") if item.basis else _("Wear limit; measured %(day)s")
        text = wording % (values | {"basis": item.basis})
        if item.remaining_upper is None and item.remaining_lower:
            least = kit.format_value(item.remaining_lower, "distance", units.on(item.meter))
            return _("%(text)s; 80 %% prediction interval from %(lower)s") % {"text": text, "lower": least}
        if not item.remaining_upper:
            return text
        lower = kit.format_value(item.remaining_lower, "distance", units.on(item.meter), with_unit=False)
        upper = kit.format_value(item.remaining_upper, "distance", units.on(item.meter))
        return _("%(text)s; 80 %% prediction interval %(lower)s to %(upper)s") % {
            "text": text,
            "lower": lower,
            "upper": upper,
        }
    if item.due_by is None:
        return str(_("There is no reading of the meter that this plan uses"))
    at = _("At about %(point)s") if item.estimated else _("At %(point)s")
    last = _("last done %(day)s") if item.last_job_id else _("none recorded since %(day)s")
    return f"{_('By the calendar') if item.due_by == 'days' else at % values}; {last % values}"
