"""How the forecast of spares would have done: made at the start of past periods, from what was known then."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.forecasts.selectors.origin import ForecastOrigin
from fleet.features.forecasts.selectors.spares import Basis, Spares
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.parts.selectors.replacement import lines_in
from fleet.platform.request_cache import forgetting
from fleet.platform.times import midnight
from fleet.results.calendar import first_day, month_of

PERIODS = 4
NO_BACKTEST = _("Too few replacements were recorded before the earlier periods to test a forecast.")
_MONTHS_UP_TO_DAYS = {60: 1, 180: 3}  # and beyond that, 12


@dataclass(frozen=True)
class BacktestPeriod:
    first_day: date
    last_day: date
    basis: Basis
    parts: int
    expected: float
    lower: int
    upper: int
    outcome: int  # on the vehicles that were listed at the start

    @property
    def held(self) -> bool:
        return self.lower <= self.outcome <= self.upper


def spares_backtest(
    origin: ForecastOrigin,
    component: Component,
    days: int,
    assume_original: bool | None = None,
    meter: str | None = None,
) -> list[BacktestPeriod]:
    """The last whole months, quarters or years, whichever is nearest to `days`, that had a forecast."""
    months = next((months for most, months in _MONTHS_UP_TO_DAYS.items() if days <= most), 12)
    zone, periods = origin.known.fleet.zone, []
    latest = month_of(origin.at_s, zone) // months * months
    for month in range(latest - PERIODS * months, latest, months):
        first, after = first_day(month), first_day(month + months)
        start, end = midnight(first, zone), midnight(after, zone)
        with forgetting():
            [then] = Spares(
                origin.moved_to(start),
                (after - first).days,
                component_id=component.pk,
                assume_original=assume_original,
                meter=meter,
            ).components
        total = then.total
        if total.expected is not None and total.lower is not None and total.upper is not None:
            done = lines_in(origin.known.during(start, end), PartLog([component.pk]).lines(component.pk))
            outcome = int(np.count_nonzero(done["replaced"] & np.isin(done["vehicle"], then.vehicle_ids)))
            forecast = (total.parts, total.expected, total.lower, total.upper)
            periods.append(BacktestPeriod(first, after - timedelta(days=1), then.basis, *forecast, outcome))
        del then, total  # before the next is worked out
    return periods
