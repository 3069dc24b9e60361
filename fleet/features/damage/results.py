"""A vehicle's damage by each rule whose signal it sends."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleet.features.damage.models import DamageResult, DamageRule, DamageSum
from fleet.features.damage.predictions import DAMAGE
from fleet.features.damage.progress import needed_from_s
from fleet.features.jobs.results import lines_with_jobs
from fleet.features.meters.results import meters_of
from fleet.features.parts.fittings import line_links
from fleet.features.parts.layers import UnitLink
from fleet.features.parts.results import commissioning
from fleet.features.planning.selectors.predictions import PREDICTORS
from fleet.features.signals.retention import SAMPLES_NEEDED_FROM
from fleet.results.rebuild.history import History
from fleet.results.rebuild.registry import FLEET_RESULTS, FleetResult, TableRows, vehicle_result
from reliability_core.errors import InputError
from reliability_core.operations.arrays import DAY_S


def _drop_sums() -> None:
    DamageSum.objects.all().delete()


PREDICTORS.add("damage", DAMAGE)
SAMPLES_NEEDED_FROM.add("damage", needed_from_s)
# Only so that `recompute --all` reads the samples again: the sums are kept up with each vehicle's results.
FLEET_RESULTS.add("damage", FleetResult(lambda: False, "recompute", lambda _share: None, _drop_sums))


def _rules() -> list[DamageRule]:
    return list(DamageRule.objects.select_related("component", "signal", "stress_signal"))


@vehicle_result(tables={DamageResult: ["vehicle", "rule_id", "figures", "calculation"]})
def damage_rows(history: History) -> Iterator[TableRows]:
    if not len(sent := history.records["sample_ends"]["signal"]):
        return
    for rule in history.batch.shared(_rules):
        if rule.signal_id in sent and rule.model_id in (None, history.model_id):
            figures, calculation = _assessed(history, rule)
            row = (history.vehicle_id, rule.pk, json.dumps(figures), json.dumps(calculation))
            yield TableRows(DamageResult, [row])


def _assessed(history: History, rule: DamageRule) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """The fields of `selectors.PartDamage`, and the method's inputs."""
    from fleet.features.damage.summing import Summation  # slow to import
    from reliability_core.load_damage.remaining import outlook

    since, fitted_s = _fitting(history, rule)
    try:
        feed = rule.feed()  # a signal's unit may have been changed since the rule was checked
        replaced_s = None if since == "commissioning" else fitted_s
        tally = Summation(rule, feed, history.vehicle_id, replaced_s, history.now_s).update()
        if since == "removal" or (fitted_s is None and not len(tally.ends)):
            return {"since": since, "reason": "removed" if since == "removal" else "no_samples"}, None
        found = outlook(feed, tally, fitted_s, {name: own.line for name, own in meters_of(history).items()})
    except InputError as error:
        return {"since": since, "reason": "refused", "refusal": str(error)}, None
    reading, copied = found.reading, ("from_s", "as_of_s", "observed_share", "estimated_life_used", "due_s")
    return {
        "since": since,
        **{name: getattr(found, name) for name in copied},
        "by_engine_hours": bool(found.by_engine_hours),
        "last_sample_s": tally.last_s if len(tally.ends) else None,
        "life_used": reading.life_used,
        "reason": reading.reason,
        "findings": reading.figures,
        "remaining": {meter: ends.tolist() for meter, ends in found.remaining.items()},
    }, reading.calculation


def _fitting(history: History, rule: DamageRule) -> tuple[str, float | None]:
    """What began the life of the part now in the rule's place, and when."""
    lines, job_of_line = lines_with_jobs(history)
    fittings = history.records["fittings"]
    own = (lines["component"] == rule.component_id) & lines["replaced"]
    units = fittings["component"] == rule.component_id
    if position := rule.position_id:
        # A record without a position is of this place only if the vehicle's records name no other.
        named = {*lines["position"][own].tolist(), *fittings["position"][units].tolist()}
        places = [position, 0] if named <= {position, 0} else [position]
        own &= np.isin(lines["position"], places)
        units &= np.isin(fittings["position"], places)
    replaced = history.records["jobs"]["time"][job_of_line[own & (line_links(history) == UnitLink.PLAIN)]]
    events = [(time, 1, "replacement") for time in replaced.tolist()]
    events += [(time, 2, "unit") for time in fittings["time"][units].tolist()]
    if units.any() and (removed_s := fittings["end"][units].max()) < np.inf:
        followed = (own & (history.records["jobs"]["time"][job_of_line] >= removed_s - DAY_S)).any()
        events.append((float(removed_s), 0, "replacement" if followed else "removal"))
    if events:
        time_s, _rank, since = max(events)
        return since, time_s
    new_s, in_log = commissioning(history)
    if in_log or (np.isfinite(new_s) and rule.component.assume_original):
        return "commissioning", new_s
    return "first_sample", None
