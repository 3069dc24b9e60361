"""A scope, with the reads that several checks share."""

from collections import Counter
from functools import cached_property

import numpy as np
from django.db.models import Count

from fleet.features.health.selectors.dates import Extents, dated_tables, rules_of
from fleet.features.health.selectors.scope import Scope
from reliability_core.operations.arrays import DAY_S


class Survey(Scope):
    @cached_property
    def extents(self) -> Extents:
        return Extents(self)

    def days_on_record(self, from_s: float, to_s: float) -> float:
        """How much of a period lies within the fleet's records. A mistyped year adds nothing to it."""
        first_s, last_s = self.extents.span_s
        return float(np.fmax(0, np.minimum(to_s, last_s) - np.maximum(from_s, first_s))) / DAY_S

    @cached_property
    def history_days(self) -> dict[int, float]:
        """For each vehicle, from its first record to its last."""
        extents = self.extents
        ends = zip(
            extents.rows["vehicle"].tolist(), *map(extents.outer_times, ("first", "last")), strict=True
        )
        return {pk: self.days_on_record(first_s, last_s) for pk, first_s, last_s in ends}

    @cached_property
    def days_per_job(self) -> float:
        """On the vehicles that have jobs."""
        jobs: Counter[int] = Counter()
        for model in dated_tables():
            if rules_of(model).is_job:
                jobs.update(
                    dict(self.own(model.objects.order_by()).values_list("vehicle").annotate(Count("pk")))
                )
        return sum(self.history_days.get(pk, 0) for pk in jobs) / sum(jobs.values()) if jobs else 0
