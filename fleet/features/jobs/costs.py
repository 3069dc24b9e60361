"""What jobs cost. Cost is that of every job, whatever its cause, and has its shares beside it."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.platform.models.settings import FleetSettings
from fleet.results.calendar import time_of
from fleet.results.layers import Rows
from fleet.results.names import vehicle_codes
from fleet.ui.formats import format_number, format_value
from fleet.ui.units import Units
from reliability_core import money
from reliability_core.decisions.outliers import outweighing


@dataclass(frozen=True)
class Cost:
    """An amount is None if none of its jobs has a cost."""

    total: float | None
    failures: float | None
    services: float | None
    other_repairs: float | None  # accidents, and whatever else does not count as a failure
    jobs_without: int
    mostly_zero: bool = False  # a source that has lost its costs often writes 0

    @classmethod
    def of(cls, repairs: Rows, services: Rows) -> "Cost":
        """From stored rows of failure records and of maintenance jobs."""
        shares = repairs["cost"][repairs["counts"]], services["cost"], repairs["cost"][~repairs["counts"]]
        every = np.concatenate(shares)
        failures, services_cost, others = map(money.total, shares)
        return cls(
            money.total(every),
            failures,
            services_cost,
            others,
            int(np.isnan(every).sum()),
            bool(2 * (every == 0).sum() > len(every)),
        )

    @property
    def shares(self) -> dict[str, float | None]:
        return {"failures": self.failures, "services": self.services, "other_repairs": self.other_repairs}

    def shares_sentence(self, units: Units) -> str:
        labels = _("failures %(cost)s"), _("services %(cost)s"), _("accidents and other repairs %(cost)s")
        parts = [
            label % {"cost": format_value(amount, "money", units)}
            for label, amount in zip(labels, self.shares.values(), strict=True)
            if amount is not None
        ]
        return _("By cause: %(shares)s.") % {"shares": "; ".join(parts)} if parts else ""

    @property
    def caveats(self) -> list[str]:
        count = self.jobs_without
        sentence = ngettext("%(count)s job has no cost.", "%(count)s jobs have no cost.", count)
        found = [sentence % {"count": format_number(count, 0)}] if count and self.total is not None else []
        return found + [_("Most jobs have a cost of 0, so the total may be far too low.")] * self.mostly_zero


@dataclass(frozen=True)
class OutweighingJob:
    """One job whose cost sways whatever is learned from the jobs, as a slipped decimal point does."""

    vehicle_id: int
    time_s: float
    cost: float
    share: float

    @classmethod
    def among(cls, vehicle_ids: Rows, times: Rows, costs: Rows) -> "OutweighingJob | None":
        if not (found := outweighing(costs)):
            return None
        at, share = found
        return cls(int(vehicle_ids[at]), float(times[at]), float(costs[at]), share)

    def caveat(self, fleet: FleetSettings) -> str:
        units = Units.of(fleet)
        return _(
            "One job of %(vehicle)s, on %(day)s, cost %(cost)s: %(share)s of all that this is learned from."
            " If that is a slip, correct it before you rely on these figures."
        ) % {
            "vehicle": vehicle_codes([self.vehicle_id]).get(self.vehicle_id, ""),
            "day": format_value(time_of(self.time_s, fleet.zone).date(), "date", units),
            "cost": format_value(self.cost, "money", units),
            "share": format_value(self.share, "share", units, digits=0),
        }
