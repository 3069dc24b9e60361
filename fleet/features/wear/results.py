"""A vehicle's rows in the layers of wear."""

from collections.abc import Collection, Iterator

import numpy as np

from fleet.features.jobs.results import lines_with_jobs
from fleet.features.meters.results import METERED, meters_of, observed_from_new
from fleet.features.parts.selectors.lives import POSITION_SOURCES
from fleet.features.wear.forecasting import stored
from fleet.features.wear.forecasting.learning import update_backtests, update_forecasts
from fleet.features.wear.layers import WEAR, WEAR_POINTS
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.background.processes import Map
from fleet.results import result_store
from fleet.results.layers import Rows
from fleet.results.queries import RecordTable
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import FLEET_RESULTS, Entry, FleetResult, vehicle_result
from reliability_core.operations.arrays import DAY_S, Integers, group_starts
from reliability_core.operations.wear import life_numbers, textbook_remaining
from reliability_core.power_law import used_fraction

RECORD_TABLES.add(
    "measurements",
    RecordTable(
        Measurement,
        **record_columns("time"),
        **METERED,
        parameter=("parameter", "i8"),
        position=("position", "i8"),
        value=("value", "f8"),
    ),
)


def _update(share: Map) -> None:
    update_forecasts(share)
    update_backtests(share)


FLEET_RESULTS.add(
    "wear", FleetResult(lambda: bool(stored.lagging()), "forecast_wear", _update, stored.drop_all)
)


def _parameters() -> dict[int, Parameter]:
    return Parameter.objects.select_related("component").in_bulk()


@vehicle_result(WEAR_POINTS, WEAR)
def wear_entries(history: History) -> Iterator[Entry]:
    measurements = history.records["measurements"]
    if not len(measurements):
        return
    lines, job_of_line = lines_with_jobs(history)
    order = np.lexsort(tuple(measurements[name] for name in ("time", "position", "parameter")))
    ordered = measurements.take(order)
    firsts = np.flatnonzero(group_starts(ordered["parameter"], ordered["position"]))
    for first, own in zip(ordered.take(firsts), np.split(order, firsts[1:]), strict=True):
        if parameter := history.batch.shared(_parameters).get(int(first["parameter"])):
            here = (lines["component"] == parameter.component_id) & (lines["position"] == first["position"])
            yield from _path(history, parameter, own, np.unique(job_of_line[here & lines["replaced"]]))


def _path(history: History, parameter: Parameter, own: Integers, replacements: Integers) -> Iterator[Entry]:
    """One parameter at one position. `own` indexes its measurements, and `replacements` the jobs."""
    meter = meters_of(history)[parameter.meter]
    measured, jobs = history.records["measurements"].take(own), history.records["jobs"].take(replacements)
    used = used_fraction(measured["value"], parameter.nominal, parameter.limit)
    job_ends = np.maximum(_latest(jobs), np.where(jobs["end"] < np.inf, jobs["end"], jobs["time"]))
    life = life_numbers(measured["time"], _latest(measured), used, jobs["time"], job_ends)
    assumed = parameter.component is not None and parameter.component.assume_original
    original = observed_from_new(history, parameter.meter) or (assumed and meter.counts_from_new)
    fitted_at = np.append(0.0 if original else np.nan, meter.line.at(meter.job_times[replacements]))

    at = meter.line.at(meter.measurement_times[own])
    order = np.lexsort((used, meter.measurement_times[own], life))
    points = own_rows(history, WEAR_POINTS, len(own))
    points["measurement"], points["depot"] = measured["id"], history.depot_at(measured["time"])
    for name in ("time", "position", "value"):
        points[name] = measured[name]
    points["life"], points["running"] = life, life == len(jobs)
    points["at"], points["age"] = at, np.maximum(at - fitted_at[life], 0.0)
    points = points.take(order)
    yield Entry(WEAR_POINTS, points, np.full(len(points), parameter.pk))
    if points["running"][-1]:
        row = _running(history, parameter, points.compress(points["running"]), fitted_at[-1:])
        yield Entry(WEAR, row, np.array([parameter.pk]))


def _latest(rows: Rows) -> Rows:
    """The last instant at which each record may have been made."""
    return np.where(rows["date_only"], rows["time"] + DAY_S - 1, rows["time"])


def _running(history: History, parameter: Parameter, points: Rows, fitted_at: Rows) -> Rows:
    line = meters_of(history)[parameter.meter].line
    placed = points.compress(np.isfinite(points["at"]))
    used = used_fraction(points["value"], parameter.nominal, parameter.limit)
    # A measurement at the limit needs no distance to say that nothing remains.
    basis = placed if len(placed) and used[-1] < 1 else points
    first, last = basis[:1], basis[-1:]
    now_at = line.values[-1:] if len(line) else np.array([np.nan])

    row = own_rows(history, WEAR, 1)
    row["position"], row["life"] = last["position"], last["life"]
    row["measurements"], row["without_distance"] = len(points), len(points) - len(placed)
    row["measured_at"], row["value"] = points["time"][-1], points["value"][-1]
    row["age"], row["driven_since"] = now_at - fitted_at, now_at - last["at"]
    row["last_point_at"] = line.times[-1] if len(line) else np.nan
    row["daily_usage"] = line.recent_daily_usage()
    row["textbook_remaining"] = textbook_remaining(
        last_used=used_fraction(last["value"], parameter.nominal, parameter.limit),
        last_at=last["at"],
        first_used=used_fraction(first["value"], parameter.nominal, parameter.limit),
        first_at=first["at"],
        fitted_at=fitted_at,
        exponent=np.array([parameter.exponent or 1.0]),
        now_at=now_at,
    )
    return row


def measurements_by_component(component_ids: Collection[int] | None) -> Iterator[tuple[int, Rows]]:
    own = {} if component_ids is None else {"component__in": component_ids}
    components = dict(Parameter.objects.filter(**own).exclude(component=None).values_list("pk", "component"))
    for pk, rows in result_store.read_pages(WEAR_POINTS, components).items():
        yield components[pk], rows


POSITION_SOURCES.add("measurements", measurements_by_component)
