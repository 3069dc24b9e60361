"""One vehicle: its figures, states, meter, wear and jobs."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from fleet.features.alerts.views.listing import vehicle_alerts
from fleet.features.calculators.views.prefilled import calculator_links
from fleet.features.calculators.views.saved import attached_calculations
from fleet.features.history.views.record import history_links
from fleet.features.jobs.models import Job
from fleet.features.listings import selectors as listings
from fleet.features.listings.columns import edit_url, job_columns
from fleet.features.listings.views import TITLES
from fleet.features.overview.cards import figure_cards
from fleet.features.planning.views.due import vehicle_due
from fleet.features.telematics.views.fault_codes import vehicle_fault_codes
from fleet.features.vehicles.selectors import states_now
from fleet.features.vehicles.views.charts import meter_chart, state_timeline, wear_charts
from fleet.features.vehicles.views.listing import state_style
from fleet.features.wear.selectors.curves import WearCurve, wear_curves
from fleet.features.wear.selectors.residual_life import BASIS_SENTENCES, residual_freshness
from fleet.features.wear.views.tables import measured, part_name, remaining_columns
from fleet.features.workshop.views.home import workshop_links
from fleet.platform.access import Permission, known_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS, kind_of
from fleet.results.vehicles import vehicle_summaries
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext
from fleet.ui.kit.base import Text


@requires(Permission.READ)
def vehicle_detail(request: FleetRequest, pk: int) -> HttpResponse:
    actor = request.actor
    vehicle = get_object_or_404(known_vehicles(actor).select_related("model", "depot"), pk=pk)
    depot = vehicle.depot_on(request.fleet.today)
    present = actor.has_depot(depot.pk if depot else None)
    filters = kit.Filters(request, without=["depot", "model"], vehicle=vehicle)
    stale = residual_freshness(filters.selection).stale
    subject = FigureContext(filters, vehicle)
    headline, further = figure_cards(subject)
    curves = wear_curves(subject.selection)
    suspects = listings.suspects_of(vehicle, actor, filters.meter)
    elsewhere = _("This vehicle is now at another depot. You see only its time at yours.")
    content = [
        headline,
        state_timeline(subject),
        meter_chart(subject, suspects, present=present),
        _suspect_table(subject, suspects) if suspects.exists() else None,
        _wear_table(subject, curves) if present else None,
        kit.Grid(wear_charts(subject, curves)) if curves else None,
        *(_current_matters(request, vehicle) if present else ()),
        _job_table(subject, vehicle),
        further,
    ]
    context = {
        "title": vehicle.code,
        "crumbs": [(_("Vehicles"), reverse("vehicle-list"))],
        "actions": _actions(request, vehicle) if present else [],
        "filters": [_facts(subject, vehicle, depot) if present else kit.Notice(elsewhere), filters],
        "stale": stale,
        "content": content,
    }
    return kit.render_page(request, "ui/page.html", context)


def _current_matters(request: FleetRequest, vehicle: Vehicle) -> list[kit.Component]:
    return [
        *vehicle_alerts(request, vehicle),
        *vehicle_fault_codes(request, vehicle),
        *vehicle_due(request, vehicle),
        *attached_calculations(request, vehicle),
    ]


def _actions(request: FleetRequest, vehicle: Vehicle) -> list[tuple[Text, str | None]]:
    edit = edit_url(KINDS["vehicles"], vehicle) if request.actor.may(Permission.MANAGE) else None
    return [
        *workshop_links(request, vehicle),
        *calculator_links(request, vehicle),
        *history_links(request, vehicle),
        (_("Edit"), edit),
    ]


def _facts(subject: FigureContext, vehicle: Vehicle, depot: Depot | None) -> kit.Facts:
    def day(value: object) -> str:
        return kit.format_value(value, "date", subject.units) if value else ""

    looks = [state_style(state) for state in states_now(subject.selection)[1]]
    badge = format_html('<span class="badge {}">{}</span>', looks[0].colour, looks[0].label) if looks else ""
    meters = [
        (label, kit.format_value(row[meter]["last"], "distance", subject.units.on(meter)))
        for row in vehicle_summaries(vehicle.pk)
        for meter, label in (("km", _("Driven since new")), ("hours", _("Run since new")))
        if row[meter]["counts_from_new"]
    ]
    return kit.Facts(
        [
            (_("Now"), badge),
            (_("Model"), vehicle.model),
            (_("Depot"), depot),
            *meters,
            (_("Commissioned"), day(vehicle.commissioned_on)),
            (_("Retired"), day(vehicle.retired_on)),
            (_("Plate"), vehicle.plate),
            (_("VIN"), vehicle.vin),
        ]
    )


def _suspect_table(subject: FigureContext, suspects: listings.Records) -> kit.Table:
    health_url = kit.url_for(subject.filters.request.actor, "data-health")
    return kit.Table(
        "suspects",
        _("Suspect meter values"),
        [
            kit.Column("time", _("When"), "datetime"),
            kit.Column(
                "kind",
                _("Found in"),
                value=lambda point: TITLES.get(point.kind, _("Vehicle")),
                wide_only=True,
            ),
            kit.Column("value", _("Recorded"), "distance"),
            kit.Column("expected", _("Expected"), "distance"),
        ],
        suspects,
        page_size=5,
        note=_("From any period. They do not fit the vehicle's other values, so no figure uses them."),
        meter=subject.selection.meter,
        more=(_("Review them"), subject.review_url) if health_url else None,
    )


def _wear_table(subject: FigureContext, curves: list[WearCurve]) -> kit.Table:
    lives = [curve.life for curve in curves]
    bases = {str(BASIS_SENTENCES[life.basis]) for life in lives}
    note = _("The use left until each measured part reaches its limit, from the last meter reading.")
    return kit.Table(
        "wear",
        _("Wear and residual life"),
        [
            kit.Column("part", _("Part"), value=part_name),
            kit.Column("value", _("Measured → limit"), "number", value=measured, wide_only=True),
            kit.Column("measured_at", _("Measured on"), "date", wide_only=True),
            kit.Column("used_fraction", _("Worn"), "share", digits=0),
            *remaining_columns(subject.units),
            kit.Column(
                "basis",
                _("Rests on"),
                value=lambda life: BASIS_SENTENCES[life.basis],
                wide_only=True,
                export_only=len(bases) == 1,
            ),
        ],
        lives,
        page_size=None,
        note=" ".join([note, *bases]) if len(bases) == 1 else note,
        empty=_("No part now in service on this vehicle has been measured."),
    )


def _job_table(subject: FigureContext, vehicle: Vehicle) -> kit.Table:
    filters = subject.filters
    actor = filters.request.actor

    def link(job: Job) -> str | None:
        return edit_url(kind_of(job), job) if actor.may(Permission.ENTER) else None

    def what(job: Job) -> str:
        return " · ".join(
            str(part) for part in (job.system or job.kind, job.cause or job.description) if part
        )

    def type_of(job: Job) -> str:
        return (
            _("Maintenance")
            if job.type == Job.Type.MAINTENANCE
            else _("Failure")
            if job.counts_as_failure
            else _("Accident")
        )

    return kit.Table(
        "jobs",
        _("Jobs"),
        [
            kit.Column("started_at", _("When"), "date", link=link),
            kit.Column(
                "type",
                _("Type"),
                "badge",
                value=type_of,
                tone=lambda job: "repair" if job.type == Job.Type.FAILURE else "maintenance",
                order_by="type",
            ),
            kit.Column("what", _("What"), value=what, optional=True),
            *job_columns([filters.meter]),
        ],
        listings.jobs_of(vehicle, actor, filters.start, filters.end),
        sortable=True,
        sort="-started_at",
        page_size=15,
        empty=_("No failure or maintenance job in this period."),
        more=(_("All records of this vehicle"), subject.records_url("failures")),
    )
