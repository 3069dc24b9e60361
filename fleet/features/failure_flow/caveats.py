"""What goes with a failure rate wherever it is shown, and why there is none."""

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.failure_flow.selectors import FailureFlow, Gap, failures_on_other_meter
from fleet.features.failure_flow.usage import Usage
from fleet.features.meters.selectors import suspect_count
from fleet.features.readiness.caveats import time_caveats
from fleet.results.vehicles import vehicle_summaries
from fleet.ui.formats import format_number

_FEWEST_AT_LAST_VALUE, _LEAST_SHARE_AT_LAST_VALUE = 3, 0.05


def flow_caveats(flow: FailureFlow, *, by_time: bool = False) -> list[str]:
    """Of the rate per distance; of the rate per vehicle-year if `by_time` or if there is no other."""
    total, found = flow.total(), []
    if total.per_vehicle_year is None:
        return []
    if total.per_1000 is not None and not by_time and total.failures_without_distance:
        apart = failures_on_other_meter(flow)
        if count := total.failures_without_distance - apart:
            sentence = ngettext(
                "%(count)s more failure lies outside the meter readings.",
                "%(count)s more failures lie outside the meter readings.",
                count,
            )
            found.append(sentence % {"count": format_number(count, 0)})
        if apart:
            sentence = ngettext(
                "%(count)s more failure is of a vehicle that has only the other meter.",
                "%(count)s more failures are of vehicles that have only the other meter.",
                apart,
            )
            found.append(sentence % {"count": format_number(apart, 0)})
    return found + ([] if by_time else cut_off_caveats(flow)) + time_caveats(flow.selection)


def cut_off_caveats(flow: FailureFlow) -> list[str]:
    """Where meters are read only on jobs, a last failure counts and the running after it does not."""
    least = max(_FEWEST_AT_LAST_VALUE, _LEAST_SHARE_AT_LAST_VALUE * flow.total().failures)
    if flow.failures_at_last_value < least:
        return []
    return [_("Some vehicles' meters were last read at a failure, so the latest rates come out too high.")]


def usage_caveats(usage: Usage) -> list[str]:
    return flow_caveats(usage.flow, by_time=not usage.by_distance)


def distance_caveats(flow: FailureFlow) -> list[str]:
    count = suspect_count(flow.selection, flow.stays)
    sentence = ngettext(
        "%(count)s suspect reading is left out.", "%(count)s suspect readings are left out.", count
    )
    return [sentence % {"count": format_number(count, 0)}] if count else []


def flow_reason(flow: FailureFlow) -> str:
    """Why there is no rate per distance."""
    total = flow.total()
    return distance_reason(flow) if total.gap == Gap.NO_DISTANCE else total.reason


def distance_reason(flow: FailureFlow) -> str:
    """Why the distance is unknown, or zero."""
    total, meter = flow.total(), flow.selection.meter
    if total.gap == Gap.NOT_LISTED:
        return total.reason
    if total.distance is not None:
        return "" if total.distance else _("The meter readings show no use in this period.")
    vehicles = vehicle_summaries(flow.selection.vehicle_id)
    if np.isfinite(vehicles[meter]["last"][np.isin(vehicles["vehicle"], flow.stays.vehicles)]).any():
        return _("No meter readings cover this period.")
    return (
        _("No engine hours have been recorded.")
        if meter == "hours"
        else _("No odometer reading has been recorded.")
    )
