"""Every vehicle that the viewer knows, with its figures, as columns."""

from typing import Any

import numpy as np

from fleet.features.costs.selectors.spending import spending
from fleet.features.failure_flow.selectors import FailureFlow
from fleet.features.listings.queries import matching
from fleet.features.readiness.selectors import readiness_by_vehicle, states_now
from fleet.features.wear.selectors.residual_life import ResidualLives
from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.names import Depot, VehicleModel
from fleet.platform.models.vehicles import Transfer
from fleet.results.layers import METERS
from fleet.results.queries import fetch_rows
from fleet.results.selection import Selection
from fleet.results.vehicles import vehicle_summaries
from reliability_core.operations.arrays import Floats, Integers

_SEARCHED = ("code", "plate", "vin", "device_id", "model__name")


def vehicle_columns(actor: Actor, flow: FailureFlow, search: str = "") -> dict[str, Any]:
    """A vehicle has a row if it is at the chosen depots now, or was in the period."""
    selection = flow.selection
    listed_ids, flows = flow.by_vehicle()
    ready_ids, ready = readiness_by_vehicle(selection)
    columns = _vehicles(actor, selection, search, listed_ids)
    ids = columns["id"]

    summaries = vehicle_summaries()
    line = summaries[selection.meter if selection.meter in METERS else METERS[0]]
    last_points = _values_for(ids, summaries["vehicle"], line["last"])
    from_new = _values_for(ids, summaries["vehicle"], line["counts_from_new"]) == 1
    from_new &= selection.meter in METERS
    lives = ResidualLives(selection, any_meter=True, or_days=True)
    due_s = np.full(int(max(ids.max(initial=0), lives.rows["vehicle"].max(initial=0))) + 1, np.nan)
    np.fmin.at(due_s, lives.rows["vehicle"], lives.due_s)
    del lives
    failures = flows.failures + flows.failures_without_distance
    unmetered = flows.failures_without_distance
    spent = spending(selection, "vehicle").unnamed
    return columns | {
        **{name: _values_for(ids, spent["key"], spent[name]) for name in ("total", "per_unit", "expenses")},
        "state": _values_for(ids, *states_now(selection)),
        "alpha_t": _values_for(ids, ready_ids, ready.coefficients.alpha_t),
        "alpha_b": _values_for(ids, ready_ids, ready.coefficients.alpha_b),
        "days_lost": _values_for(ids, ready_ids, ready.days_off_line),
        "failures": _values_for(ids, listed_ids, np.where(flows.jobs_recorded, failures, np.nan)),
        "unmetered": _values_for(ids, listed_ids, np.where(unmetered > 0, unmetered, np.nan)),
        "yearly": _values_for(ids, listed_ids, flows.per_year.rate),
        "distance": _values_for(ids, listed_ids, flows.distance),
        "flow": _values_for(ids, listed_ids, flows.per_1000.rate),
        "flow_lower": _values_for(ids, listed_ids, flows.per_1000.lower),
        "flow_upper": _values_for(ids, listed_ids, flows.per_1000.upper),
        "lifetime": np.where(from_new & columns["readable"], last_points, np.nan),
        "due_s": due_s[ids],
    }


def _vehicles(actor: Actor, selection: Selection, search: str, listed_ids: Integers) -> dict[str, Any]:
    vehicles = known_vehicles(actor).order_by()
    if selection.model_id is not None:
        vehicles = vehicles.filter(model=selection.model_id)
    vehicles = matching(vehicles, search, _SEARCHED)
    moves = Transfer.objects.filter(date__lte=selection.fleet.today).order_by("date")
    moved_to = dict(fetch_rows(moves.values_list("vehicle", "depot")))
    rows = fetch_rows(vehicles.values_list("pk", "code", "model", "depot"))
    rows = [(pk, code, model, moved_to.get(pk, depot)) for pk, code, model, depot in rows]
    if selection.depot_ids is not None:
        listed = set(listed_ids.tolist())
        rows = [row for row in rows if row[3] in selection.depot_ids or row[0] in listed]

    models = dict(VehicleModel.objects.values_list("pk", "name"))
    depots = {pk: name for pk, name in Depot.objects.values_list("pk", "name") if actor.has_depot(pk)}
    return {
        "id": np.array([row[0] for row in rows], int),
        "code": [row[1] for row in rows],
        "model": [models.get(row[2]) for row in rows],
        "depot": [depots.get(row[3]) for row in rows],
        "readable": np.array([actor.has_depot(row[3]) for row in rows], bool),  # it is with the viewer today
    }


def _values_for(ids: Integers, owners: Integers, values: Any) -> Floats:
    """For each id its value, or NaN if it is not among the owners."""
    by_id = np.full(int(max(ids.max(initial=0), owners.max(initial=0))) + 1, np.nan)
    by_id[owners] = values
    return by_id[ids]
