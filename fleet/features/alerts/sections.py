from django.utils.translation import gettext_lazy as _

from fleet.features.alerts.models import Alert
from fleet.features.alerts.selectors import STATES, visible_alerts
from fleet.features.alerts.views.listing import alert_columns
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section


@vehicle_section(order=40, needs=Alert)
def open_alerts(page: VehiclePage) -> list[kit.Component]:
    alerts = list(visible_alerts(page.request.actor).filter(STATES["open"], vehicle=page.vehicle))
    columns = [each for each in alert_columns(page.request) if each.name not in ("subject", "depot__name")]
    return [kit.Table("alerts", _("Open alerts"), columns, alerts)] if alerts else []
