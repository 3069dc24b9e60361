"""The first page: how ready the fleet is, how often it fails and what wears out next."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from fleet.features.alerts.views.listing import new_alerts_notice
from fleet.features.failure_flow.cards import figure_cards
from fleet.features.failure_flow.charts import flow_by_mileage, flow_by_system, flow_over_time
from fleet.features.readiness.charts import lost_days_chart, readiness_chart
from fleet.features.wear.selectors.residual_life import residual_freshness
from fleet.features.wear.views.tables import soonest_parts
from fleet.platform.access import Permission, known_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext


@requires(Permission.READ)
def overview(request: FleetRequest) -> HttpResponse:
    if not known_vehicles(request.actor).exists():
        return _first_steps(request)
    filters = kit.Filters(request)
    stale = residual_freshness(filters.selection).stale
    page = FigureContext(filters)
    headline, further = figure_cards(page)
    content = [
        new_alerts_notice(filters),
        headline,
        kit.Grid([readiness_chart(page), lost_days_chart(page)]),
        kit.Grid([flow_over_time(page), flow_by_system(page)]),
        flow_by_mileage(page),
        soonest_parts(page),
        further,
    ]
    context = {
        "title": _("Overview"),
        "lead": request.fleet.name,
        "filters": filters,
        "stale": stale,
        "content": content,
    }
    return kit.render_page(request, "ui/page.html", context)


def _first_steps(request: FleetRequest) -> HttpResponse:
    context = {
        "import_url": kit.url_for(request.actor, "import-list"),
        "add_url": kit.add_url(request.actor, "vehicles"),
    }
    return kit.render_page(request, "overview/start.html", context)
