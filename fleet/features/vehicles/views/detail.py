"""One vehicle: its facts and figures, and the sections that other features add."""

from dataclasses import replace

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from fleet.features.failure_flow.cards import figure_cards
from fleet.features.readiness.selectors import states_now
from fleet.features.shifts.filters import ClockFilters
from fleet.features.vehicles.views.listing import state_style
from fleet.features.warranty.wording import terms
from fleet.features.wear.selectors.residual_life import residual_freshness
from fleet.platform.access import Permission, known_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.names import Depot
from fleet.results.selection import select
from fleet.results.vehicles import vehicle_summaries
from fleet.ui import kit
from fleet.ui.vehicle_page import LINKS, SECTIONS, VehiclePage


@requires(Permission.READ)
def vehicle_detail(request: FleetRequest, pk: int) -> HttpResponse:
    actor = request.actor
    vehicle = get_object_or_404(
        known_vehicles(actor).select_related("model", "depot", "vehicle_class"), pk=pk
    )
    depot = vehicle.depot_on(request.fleet.today)
    present = actor.has_depot(depot.pk if depot else None)
    stale = residual_freshness(replace(select(actor, fleet=request.fleet), vehicle_id=pk)).stale
    filters = ClockFilters(request, without=["depot", "model"], vehicle=vehicle)
    page = VehiclePage(filters, request=request, vehicle=vehicle, present=present)
    headline, further = figure_cards(page)
    elsewhere = _("This vehicle is now at another depot. You see only its time at yours.")
    links = [(label, url_of(page)) for label, url_of in LINKS.values()]
    edit = reverse("admin:fleet_vehicle_change", args=[pk]) if actor.may(Permission.MANAGE) else ""
    context = {
        "title": vehicle.code,
        "crumbs": [(_("Vehicles"), reverse("vehicle-list"))],
        "actions": [*links, (_("Edit"), edit)] if present else [],
        "filters": [_facts(page, depot) if present else kit.Notice(elsewhere), filters],
        "stale": stale,
        "content": [headline, *(part for section in SECTIONS.values() for part in section(page)), further],
    }
    return kit.render_page(request, "ui/page.html", context)


def _facts(page: VehiclePage, depot: Depot | None) -> kit.Facts:
    vehicle = page.vehicle

    def day(value: object) -> str:
        return kit.format_value(value, "date", page.units) if value else ""

    def price(value: float | None) -> str:
        return "" if value is None else kit.format_value(value, "money", page.units)

    styles = [state_style(state) for state in states_now(page.selection)[1]]
    badge = (
        format_html('<span class="badge {}">{}</span>', styles[0].colour, styles[0].label) if styles else ""
    )
    meters = [
        (label, kit.format_value(row[meter]["last"], "distance", page.units.on(meter)))
        for row in vehicle_summaries(vehicle.pk)
        for meter, label in (("km", _("Driven since new")), ("hours", _("Run since new")))
        if row[meter]["counts_from_new"]
    ]
    return kit.Facts(
        [
            (_("Now"), badge),
            (_("Model"), vehicle.model),
            (_("Class"), vehicle.vehicle_class),
            (_("Depot"), depot),
            *meters,
            (_("Commissioned"), day(vehicle.commissioned_on)),
            (_("Retired"), day(vehicle.retired_on)),
            (_("Bought for"), price(vehicle.purchase_price)),
            (_("Sold for"), price(vehicle.sale_price)),
            (_("Warranty"), terms(vehicle, page.units)),
            (_("Plate"), vehicle.plate),
            (_("VIN"), vehicle.vin),
        ]
    )
