from django.utils.translation import gettext as _

from fleet.features.planning.selectors.due import DueList, Work
from fleet.features.planning.selectors.predictions import FAILURES
from fleet.features.planning.views.due import vehicle_selection
from fleet.features.prognostics.selectors.health import SignalHealth
from fleet.features.prognostics.views.fails_next import forecast_columns
from fleet.features.prognostics.views.health import health_columns
from fleet.features.signals.models import Series
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section


@vehicle_section(order=28, needs=Series)
def foresight(page: VehiclePage) -> list[kit.Component]:
    """With wear alone, the table of wear says it all."""
    selection, tables = vehicle_selection(page.request, page.vehicle), []
    items = list(DueList(selection, None, FAILURES, services=False))
    if any(item.work is not Work.WEAR for item in items):
        columns = forecast_columns(page.request, "vehicle", "depot")
        tables.append(kit.Table("next", _("What will fail next"), columns, items, page_size=10))
    if health := list(SignalHealth(selection)):
        tables.append(kit.Table("health", _("Early warning"), health_columns(), health, page_size=10))
    return [*tables]
