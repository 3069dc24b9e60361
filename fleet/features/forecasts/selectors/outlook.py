"""Technical readiness in the coming weeks, and whether each depot will have the vehicles that it needs."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from django.utils.translation import gettext_lazy as _

from fleet.features.forecasts.models import VehicleNeed
from fleet.features.forecasts.selectors.origin import ForecastOrigin, depots_by_name
from fleet.features.forecasts.selectors.past_outages import PastOutages
from fleet.features.readiness.caveats import readiness_caveats
from fleet.features.readiness.selectors import GAP_SENTENCES, readiness, readiness_series
from fleet.platform.times import midnight
from reliability_core.operations.arrays import Floats, known
from reliability_core.outlook.readiness import WEEK, Depot, Runs, WhatIf, runs_for, simulate

WEEKS, MOST_WEEKS, LEVEL = 8, 13, 0.95
MOST_FACTOR = 5  # of a what-if
FEWEST_PAST_DAYS = 14

NOT_LISTED = _("No vehicle is listed in the coming weeks.")
TOO_SHORT = _("The outlook needs at least two weeks of records in which vehicles were serviceable.")
NO_OUTAGES = _("No record of the last 12 months says how long a vehicle was down.")
NO_PLANS = _(
    "No planned service falls due in these weeks, so maintenance comes at the rate of the last 12 months."
)
NO_SERVICE_LENGTHS = _("No record says how long a service takes, so planned services take no time here.")
NO_NEED = _(
    "The number of vehicles needed is not set, so the chance of having enough and the reserve cannot be "
    "calculated."
)


@dataclass(frozen=True)
class Week:
    first_day: date
    alpha_t: float | None
    lower: float | None
    upper: float | None
    listed: float  # vehicles, on average
    assured: int
    chance: float | None


@dataclass(frozen=True)
class Prospect:
    """Of one depot or of all together.

    `alpha_t` is the mean of all the weeks; `chance`, `assured` and `reserve` are the worst of any week.
    """

    depot: str | None
    listed: int
    down_now: int
    planned_services: int
    alpha_t: float | None
    lower: float | None
    upper: float | None
    assured: int
    needed: int | None
    chance: float | None
    reserve: int | None
    weeks: list[Week]
    worst_week: Week  # that of the lowest expected readiness


@dataclass(frozen=True)
class Scenario:
    total: Prospect
    depots: list[Prospect]


class Outlook:
    """`needed` stands for the need of all the chosen vehicles together; each depot has its stored one."""

    def __init__(
        self, origin: ForecastOrigin, weeks: int = WEEKS, level: float = LEVEL, needed: int | None = None
    ) -> None:
        self.origin, self.weeks, self.level, self._needed = origin, weeks, level, needed
        self._stays = origin.stays_ahead(origin.chosen, weeks * WEEK)
        self._names = depots_by_name(self._stays["depot"])
        self._first_day = origin.at.astimezone(origin.known.fleet.zone).date()
        self.past = PastOutages(origin, weeks)
        self.past_readiness = readiness(self.past.period)

    @cached_property
    def reason(self) -> str | None:
        """Why there is no outlook."""
        past, hours = self.past_readiness, self.past_readiness.hours
        if not len(self._stays):
            return str(NOT_LISTED)
        if past.alpha_t is None and past.gap:
            return str(GAP_SENTENCES[past.gap])
        if not hours.repair + hours.maintenance + hours.org_technical:
            return str(NO_OUTAGES)
        return str(TOO_SHORT) if self.past.days < FEWEST_PAST_DAYS or self.past.up_days < 1 else None

    @cached_property
    def expected(self) -> Scenario | None:
        return self.scenario(WhatIf())

    @property
    def missing(self) -> list[str]:
        """What an outlook had to do without."""
        if self.expected is None:
            return []
        prospects = [self.expected.total, *self.expected.depots]
        planned = np.isin(self.past.services["vehicle"], self._stays["vehicle"]).any()
        gaps = (
            (NO_PLANS, not planned),
            (NO_SERVICE_LENGTHS, planned and not self.past.knows_service_lengths),
            (NO_NEED, all(each.needed is None for each in prospects)),
        )
        return [str(sentence) for sentence, applies in gaps if applies]

    @cached_property
    def caveats(self) -> list[str]:
        """Those of the past year's readiness, from which it learns."""
        return (
            [] if self.reason else readiness_caveats(self.past.period, self.past_readiness, with_idle=False)
        )

    def past_weeks(self) -> tuple[list[date], Floats]:
        """The first day of each recent week, and its recorded readiness."""
        zone = self.origin.known.fleet.zone
        days = [self._first_day - timedelta(weeks=back) for back in range(MOST_WEEKS, -1, -1)]
        edges = [midnight(day, zone) for day in days]
        period = self.origin.chosen.during(edges[0], edges[-1])
        return days[:-1], readiness_series(period, [edge.timestamp() for edge in edges]).coefficients.alpha_t

    def scenario(self, what_if: WhatIf) -> Scenario | None:
        if self.reason:
            return None
        models = list(self._depots.values())
        count = runs_for(models, self.weeks)
        runs = [simulate(model, self.weeks, count, pk, what_if) for pk, model in self._depots.items()]
        needs = [self._needs.get(pk) for pk in self._depots]
        together = self._needed
        if together is None and None not in needs:
            together = sum(filter(None, needs))
        if len(needs) == 1:
            needs = [together]
        depots = [
            self._prospect(name, [model], own, need)
            for name, model, own, need in zip(self._names.values(), models, runs, needs, strict=True)
        ]
        return Scenario(self._prospect(None, models, sum(runs[1:], runs[0]), together), depots)

    @cached_property
    def _depots(self) -> dict[int, Depot]:
        return {pk: self.past.depot(self._stays.compress(self._stays["depot"] == pk)) for pk in self._names}

    @cached_property
    def _needs(self) -> dict[int, int]:
        """A depot's need is for all its vehicles, and says nothing of one model."""
        if self.origin.chosen.model_id or self.origin.chosen.vehicle_id:
            return {}
        return {pk or 0: count for pk, count in VehicleNeed.objects.values_list("depot", "vehicles")}

    def _prospect(self, name: str | None, models: list[Depot], runs: Runs, needed: int | None) -> Prospect:
        assured = runs.assured(self.level).tolist()
        chances = [] if needed is None else runs.chance_of(needed).tolist()
        weekly = zip(*vars(runs.weekly()).values(), strict=True)
        weeks = [
            Week(
                self._first_day + timedelta(weeks=week),
                known(expected),
                known(lower),
                known(upper),
                float(runs.listed_days[week]) / WEEK,
                assured[week],
                chances[week] if chances else None,
            )
            for week, (expected, lower, upper) in enumerate(weekly)
        ]
        alpha_t, lower, upper = map(known, vars(runs.overall()).values())
        services = (each.due_at < self.weeks * WEEK for model in models for each in model.planned)
        return Prospect(
            depot=name,
            listed=sum(int(np.count_nonzero(model.listed_from == 0)) for model in models),
            down_now=sum(len(each.vehicles) for model in models for each in model.ongoing),
            planned_services=sum(int(each.sum()) for each in services),
            alpha_t=alpha_t,
            lower=lower,
            upper=upper,
            assured=min(assured),
            needed=needed,
            chance=min(chances, default=None),
            reserve=None if needed is None else runs.reserve(needed, self.level),
            weeks=weeks,
            worst_week=min(weeks, key=lambda week: np.inf if week.alpha_t is None else week.alpha_t),
        )
