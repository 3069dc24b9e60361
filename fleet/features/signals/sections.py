from django.utils.translation import gettext as _

from fleet.features.signals.models import Series
from fleet.features.signals.selectors.samples import latest_sample
from fleet.features.signals.storage.rollups import HOUR_US
from fleet.features.signals.views.chart import signal_chart, signal_url
from fleet.features.signals.views.vehicle import latest_credible_us, latest_table, whole_window
from fleet.ui import kit
from fleet.ui.vehicle_page import VehiclePage, vehicle_section

_SHOWN_US = 180 * 24 * HOUR_US


@vehicle_section(order=65, needs=Series)
def signals(page: VehiclePage) -> list[kit.Component]:
    own = Series.objects.filter(vehicle=page.vehicle).select_related("signal")
    if not (all_series := list(own.order_by("signal__role", "signal__name"))):
        return []
    # One that has a limit tells most, and the nearer to it the more.
    series = min(all_series, key=_room)
    more = (_("Other signals and times"), signal_url(series))
    start, end = whole_window(series)
    return [
        signal_chart(page.request, series, (max(start, end - _SHOWN_US), end), more=more),
        latest_table(all_series),
    ]


def _room(series: Series) -> float:
    """What is left to the nearer limit, as a share of the range between the two, or of the only one."""
    if not (last := latest_sample(series, latest_credible_us())):
        return float("inf")
    lower, upper, value = series.signal.lower_limit, series.signal.upper_limit, last[1]
    rooms = [side * (limit - value) for side, limit in ((-1, lower), (1, upper)) if limit is not None]
    return min(rooms, default=float("inf")) / (abs((upper or 0) - (lower or 0)) or 1)
