"""How far a rule's samples have been summed."""

import hashlib
import math
from collections.abc import Sequence

from django.db.models import Q

from fleet.features.damage.models import DamageRule, DamageSum
from fleet.features.signals.selectors.series import SeriesState, series_states
from fleet.platform.models.vehicles import Vehicle
from reliability_core.operations.arrays import DAY_S, HOUR_S

STRESS_HOLDS_S = HOUR_S  # a temperature without a stress this recent is not observed


def terms_of(rule: DamageRule) -> str:
    terms = (rule.method, rule.inputs, rule.signal_ids, rule.units)
    return hashlib.sha256(repr(terms).encode()).hexdigest()[:32]


def unsummed_from_s(stored: DamageSum | None, rule: DamageRule, states: Sequence[SeriesState]) -> float:
    """The time from which the samples may differ from those that were summed. Infinite if they do not."""
    if stored is None or stored.terms != terms_of(rule):
        return -math.inf
    times = [stored.until_s]
    for state in states:
        seen = stored.seen.get(str(state.signal_id))
        times.append(state.changed_from_s(*seen) if seen else -math.inf)
    return min((time for time in times if time is not None), default=math.inf)


def needed_from_s(state: SeriesState) -> float:
    """What the retention must leave. A change has its whole stretch read again."""
    rules = DamageRule.objects.select_related("signal", "stress_signal")
    needed = [
        unsummed_from_s(
            DamageSum.objects.filter(vehicle=state.vehicle_id, rule_id=rule.pk).first(), rule, [state]
        )
        for rule in rules.filter(
            Q(model=None) | Q(model__in=Vehicle.objects.filter(pk=state.vehicle_id).values("model"))
        )
        if state.signal_id in rule.signal_ids and series_states([rule.signal_id], [state.vehicle_id])
    ]
    return min(needed, default=math.inf) - DAY_S - STRESS_HOLDS_S
