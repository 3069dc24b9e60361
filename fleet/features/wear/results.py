"""A vehicle's rows in the layers of wear."""

from collections.abc import Collection, Iterator
from functools import lru_cache

import numpy as np

from fleet.features.jobs.results import lines_with_jobs
from fleet.features.meters.models import Review
from fleet.features.meters.points import NOTED_IN
from fleet.features.meters.results import METERED, meters_of, observed_from_new
from fleet.features.parts.fittings import fitting_rows, job_days, line_links
from fleet.features.parts.layers import FITTINGS, UnitLink
from fleet.features.parts.results import commissioning
from fleet.features.parts.selectors.lives import POSITION_SOURCES
from fleet.features.wear.forecasting import stored
from fleet.features.wear.forecasting.learning import update_backtests, update_forecasts
from fleet.features.wear.layers import WEAR, WEAR_LEFT_OUT, WEAR_POINTS, LeftOut
from fleet.features.wear.models import Measurement, Parameter, WearResult
from fleet.features.wear.running import running_rows
from fleet.platform.background.processes import Map
from fleet.results import result_store
from fleet.results.layers import Rows
from fleet.results.queries import RecordTable, flag
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import FLEET_RESULTS, Entry, FleetResult, vehicle_result
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_ends, group_starts
from reliability_core.operations.plausibility import implausible_wear
from reliability_core.operations.wear import UNCLEAR, lives_by_path, shows_renewal
from reliability_core.power_law import used_fraction
from reliability_core.units.wear import is_of_worn_plain_part

RECORD_TABLES.add(
    "measurements",
    RecordTable(
        Measurement,
        **record_columns("time"),
        **METERED,
        parameter=("parameter", "i8"),
        position=("position", "i8"),
        value=("value", "f8"),
        void=flag(value_review=Review.VOID),
        accepted=flag(value_review=Review.ACCEPTED),
    ),
)
NOTED_IN.add("measurements", lambda _row: "measurements", order=1)


def _update(share: Map) -> None:
    update_forecasts(share)
    update_backtests(share)


FLEET_RESULTS.add(
    "wear",
    FleetResult(lambda: bool(stored.lagging()), "forecast_wear", _update, stored.drop_all, (WearResult,)),
)


def _parameters() -> dict[int, Parameter]:
    return Parameter.objects.select_related("component").in_bulk()


@vehicle_result(WEAR_POINTS, WEAR, WEAR_LEFT_OUT)
def wear_entries(history: History) -> Iterator[Entry]:
    measurements = history.records["measurements"]
    if not len(measurements):
        return
    order = np.lexsort(tuple(measurements[name] for name in ("time", "position", "parameter")))
    ordered = measurements.take(order)
    firsts = np.flatnonzero(group_starts(ordered["parameter"], ordered["position"]))
    for first, own in zip(ordered.take(firsts), np.split(order, firsts[1:]), strict=True):
        if parameter := history.batch.shared(_parameters).get(int(first["parameter"])):
            yield from _path(history, parameter, own)


def _path(history: History, parameter: Parameter, own: Integers) -> Iterator[Entry]:
    """One parameter at one position. `own` indexes its measurements."""
    measured = history.records["measurements"].take(own)
    used = used_fraction(measured["value"], parameter.nominal, parameter.limit)
    doubted = implausible_wear(measured["value"], parameter.nominal, parameter.limit) & ~measured["accepted"]
    why = np.select([measured["void"], doubted], [LeftOut.VOID, LeftOut.IMPLAUSIBLE], 0)
    fittings = _fittings_at(history, parameter, position := measured["position"][0])
    if len(fittings):
        points = _of_units(history, parameter, own, fittings)
        taken = ((points["fitting"] > 0) | (points["former"] > 0)) & (why == 0)
        taken &= ~_of_displaced_part(points, fittings, np.where(why == 0, used, np.nan))
        yield Entry(WEAR_POINTS, points.compress(taken), np.full(taken.sum(), parameter.pk))
        own, measured, used, why = (each[~taken] for each in (own, measured, used, why))
    sound = why == 0
    replacements = _replacements(history, parameter, position, measured["time"][sound], used[sound])
    starts, ends, fitted_at, fitted_s = _changes(history, parameter, replacements, fittings)
    life, is_new = np.searchsorted(starts, measured["time"], "right"), np.zeros(len(own), bool)
    of_running_life = life == len(starts)
    life[sound], is_new[sound] = lives_by_path(
        measured["time"][sound], used[sound], starts, ends, parameter.exponent or 1.0
    )
    why[life == UNCLEAR] = LeftOut.UNCLEAR_PART
    if not (kept := why == 0).all():
        rows = own_rows(history, WEAR_LEFT_OUT, int((~kept).sum()))
        rows["depot"], rows["why"] = history.depot_at(measured["time"][~kept]), why[~kept]
        yield Entry(WEAR_LEFT_OUT, rows, np.full(len(rows), parameter.pk))
    if not kept.any():
        return

    points = _points(history, parameter, own[kept], life[kept], is_new[kept], fitted_at, fitted_s)
    yield Entry(WEAR_POINTS, points, np.full(len(points), parameter.pk))
    if points["running"][-1]:
        row = _running(history, parameter, points.compress(points["running"]), fitted_at[-1], fitted_s[-1])
        row["left_out"] = np.count_nonzero(of_running_life & ~kept)
        yield Entry(WEAR, row, np.array([parameter.pk]))


def _replacements(
    history: History, parameter: Parameter, position: int, times: Floats, used: Floats
) -> Integers:
    """The jobs that replaced the measured part.

    Where only one of a job line and the measurements names a position, the values must show the change.
    """
    lines, job_of_line = lines_with_jobs(history)
    replaces = (lines["component"] == parameter.component_id) & lines["replaced"]
    replaces &= line_links(history) == UnitLink.PLAIN
    here = np.unique(job_of_line[replaces & (lines["position"] == position)])
    maybe = np.setdiff1d(job_of_line[replaces & ((lines["position"] == 0) != (position == 0))], here)
    if not len(maybe):
        return here
    maybe = maybe[shows_renewal(times, used, job_days(history, maybe)[0])]
    # One rise in the values is one replacement: a job that names this position, or else the latest.
    gaps, taken = (np.searchsorted(times, job_days(history, jobs)[0]) for jobs in (maybe, here))
    return np.union1d(here, maybe[group_ends(group_starts(gaps)) & ~np.isin(gaps, taken)])


def _changes(
    history: History, parameter: Parameter, replacements: Integers, fittings: Rows
) -> tuple[Floats, Floats, Floats, Floats]:
    """The days of each change of the plain part, and then `_installations`.

    What follows a serial unit is another part, and a new one only if a job line says so.
    """
    starts, ends = job_days(history, replacements)
    fitted_at, fitted_s = _installations(history, parameter, replacements)
    if not len(fittings):
        return starts, ends, fitted_at, fitted_s
    order = np.argsort(np.append(starts, fittings["end"]), kind="stable")
    lives, new = np.append(0, order + 1), np.where(fittings["plain_follows"], 0.0, np.nan)
    return (
        np.append(starts, fittings["end"])[order],
        np.append(ends, fittings["end"])[order],
        np.append(fitted_at, fittings[parameter.meter]["end"] + new)[lives],
        np.append(fitted_s, fittings["end"] + new)[lives],
    )


def _installations(history: History, parameter: Parameter, replacements: Integers) -> tuple[Floats, Floats]:
    """For each life, the lifetime distance and the time at which it began; NaN where that is not known."""
    meter = meters_of(history)[parameter.meter]
    assumed = parameter.component is not None and parameter.component.assume_original
    original = observed_from_new(history, parameter.meter) or (assumed and meter.counts_from_new)
    times = meter.job_times[replacements]
    later = times > meter.line.times[-1:].max(initial=-np.inf)
    at = np.where(later, meter.line.estimated_at(times), meter.line.at(times))
    new_s, in_log = commissioning(history)
    return (
        np.append(0.0 if original else np.nan, at),
        np.append(new_s if in_log or assumed else np.nan, history.records["jobs"]["time"][replacements]),
    )


def _points(
    history: History,
    parameter: Parameter,
    own: Integers,
    life: Integers,
    is_new: Flags,
    fitted_at: Floats,
    fitted_s: Floats,
) -> Rows:
    meter, measured = meters_of(history)[parameter.meter], history.records["measurements"].take(own)
    times = meter.measurement_times[own]
    points = own_rows(history, WEAR_POINTS, len(own))
    points["measurement"], points["depot"] = measured["id"], history.depot_at(measured["time"])
    for name in ("time", "position", "value"):
        points[name] = measured[name]
    points["day"] = measured["time"] / DAY_S
    points["life"], points["running"] = life, life == len(fitted_at) - 1
    # A value taken at the installation is at age 0: over a few km, its scatter would pass for rapid wear.
    points["at"] = np.where(
        is_new & np.isfinite(fitted_at[life]), fitted_at[life], meter.line.estimated_at(times)
    )
    points["estimated"] = np.isfinite(points["at"]) & np.isnan(meter.line.at(times))
    points["age"] = np.maximum(points["at"] - fitted_at[life], 0.0)
    points["age_days"] = np.where(is_new, 0.0, np.maximum(measured["time"] - fitted_s[life], 0.0) / DAY_S)
    used = used_fraction(measured["value"], parameter.nominal, parameter.limit)
    return points.take(np.lexsort((used, times, life)))


def _running(history: History, parameter: Parameter, points: Rows, fitted_at: float, fitted_s: float) -> Rows:
    line = meters_of(history)[parameter.meter].line
    last_at, last = (line.times[-1], line.values[-1]) if len(line) else (np.nan, np.nan)
    meter = {"last": last, "last_at": last_at, "daily_usage": line.recent_daily_usage()}
    return running_rows(parameter, points, fitted_at, fitted_s / DAY_S, meter)


def _of_units(history: History, parameter: Parameter, own: Integers, fittings: Rows) -> Rows:
    """A row for each measurement. `fittings` are those at its place, in order.

    One taken on the day of a change gets both candidates.
    """
    meter, measured = meters_of(history)[parameter.meter], history.records["measurements"].take(own)
    points, times = own_rows(history, WEAR_POINTS, len(own)), measured["time"]
    points["measurement"], points["depot"] = measured["id"], history.depot_at(times)
    for name in ("time", "position", "value"):
        points[name] = measured[name]
    points["at"] = meter.line.estimated_at(meter.measurement_times[own])
    points["estimated"] = np.isfinite(points["at"]) & np.isnan(meter.line.at(meter.measurement_times[own]))
    points["age"] = points["age_days"] = points["day"] = np.nan

    days = history.calendar.day_starts
    day = np.searchsorted(days, times, "right") - 1
    ids, ends = np.append(fittings["fitting"], 0), np.append(fittings["end"], -np.inf)

    def fitted(at: Floats) -> Integers:
        latest = np.searchsorted(fittings["time"], at, "right") - 1
        return np.asarray(ids[latest] * (ends[latest] > at))

    before, then, after = fitted(days[day] - 0.5), fitted(times), fitted(days[day + 1] - 0.5)
    edges = np.append(fittings["time"], fittings["end"])
    timed = ~measured["date_only"] & ~np.isin(days[day], edges) & ~np.isin(times, edges)
    between = timed & (then > 0) & (then != before) & (then != after)  # two changes on that day
    points["fitting"], points["at_change"] = np.where(between, then, after), (before != after) & ~between
    points["former"] = before * points["at_change"]
    points["timed_before"], points["timed_after"] = timed & (then == before), timed & (then == after)
    return points


def _of_displaced_part(points: Rows, fittings: Rows, used: Floats) -> Flags:
    """Which values, from the day on which a unit took a plain part's place, are that part's."""
    plain = (points["fitting"] == 0) & (points["former"] == 0) & np.isfinite(used)
    last_plain = np.maximum.accumulate(np.where(plain, np.arange(len(used)), -1))
    worn = is_of_worn_plain_part(used, np.append(used, np.nan)[last_plain])
    replaced = np.isin(points["fitting"], fittings["fitting"][fittings["displaced_by"] > 0])
    return np.asarray(points["at_change"] & (points["former"] == 0) & replaced & worn)


def _fittings_at(history: History, parameter: Parameter, position: int) -> Rows:
    """A measurement that names no position is of the vehicle's only such place."""
    if not len(records := history.records["fittings"]):
        return FITTINGS.new(0)
    rows = fitting_rows(history).compress(records["component"] == parameter.component_id)
    if position or len(np.unique(rows["position"])) > 1:
        rows = rows.compress(rows["position"] == position)
    return rows.take(np.lexsort((rows["end"], rows["time"])))


def measurements_by_component(component_ids: Collection[int] | None) -> Iterator[tuple[int, Rows]]:
    own = {} if component_ids is None else {"component__in": component_ids}
    components = dict(Parameter.objects.filter(**own).exclude(component=None).values_list("pk", "component"))
    for pk, stamp in result_store.stamps_of(WEAR_POINTS).items():
        if pk in components:
            yield components[pk], _measured_places(pk, stamp)


@lru_cache(maxsize=256)
def _measured_places(parameter_id: int, _stamp: int) -> Rows:
    """Each model and position once."""
    pieces = result_store.scan(WEAR_POINTS, parameter_id)
    pairs = {
        pair
        for rows in pieces
        for pair in np.unique(rows["model"].astype(np.int64) << 32 | rows["position"]).tolist()
    }
    return np.array([divmod(pair, 2**32) for pair in sorted(pairs)], [("model", "i8"), ("position", "i8")])


POSITION_SOURCES.add("measurements", measurements_by_component)
