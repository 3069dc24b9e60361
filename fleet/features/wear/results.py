"""A vehicle's rows in the layers of wear."""

from collections.abc import Collection, Iterator

import numpy as np

from fleet.features.jobs.results import lines_with_jobs
from fleet.features.meters.models import Review
from fleet.features.meters.results import METERED, meters_of, observed_from_new
from fleet.features.parts.results import commissioning
from fleet.features.parts.selectors.lives import POSITION_SOURCES
from fleet.features.wear.forecasting import stored
from fleet.features.wear.forecasting.learning import update_backtests, update_forecasts
from fleet.features.wear.layers import WEAR, WEAR_LEFT_OUT, WEAR_POINTS, LeftOut
from fleet.features.wear.models import Measurement, Parameter
from fleet.platform.background.processes import Map
from fleet.results import result_store
from fleet.results.layers import Rows
from fleet.results.queries import RecordTable, flag
from fleet.results.rebuild.history import History, own_rows
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns
from fleet.results.rebuild.registry import FLEET_RESULTS, Entry, FleetResult, vehicle_result
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_ends, group_starts
from reliability_core.operations.plausibility import implausible_wear
from reliability_core.operations.wear import UNCLEAR, lives_by_path, shows_renewal, textbook_remaining
from reliability_core.power_law import used_fraction

_LONGEST_JOB_S = 30 * DAY_S  # a job that was left open must not take in all later measurements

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


def _update(share: Map) -> None:
    update_forecasts(share)
    update_backtests(share)


FLEET_RESULTS.add(
    "wear", FleetResult(lambda: bool(stored.lagging()), "forecast_wear", _update, stored.drop_all)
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
    sound = why == 0
    replacements = _replacements(
        history, parameter, measured["position"][0], measured["time"][sound], used[sound]
    )
    starts, ends = _job_days(history, replacements)
    life, is_new = np.searchsorted(starts, measured["time"], "right"), np.zeros(len(own), bool)
    of_running_life = life == len(replacements)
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

    fitted_at, fitted_s = _installations(history, parameter, replacements)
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
    here = np.unique(job_of_line[replaces & (lines["position"] == position)])
    maybe = np.setdiff1d(job_of_line[replaces & ((lines["position"] == 0) != (position == 0))], here)
    if not len(maybe):
        return here
    maybe = maybe[shows_renewal(times, used, _job_days(history, maybe)[0])]
    # One rise in the values is one replacement: a job that names this position, or else the latest.
    gaps, taken = (np.searchsorted(times, _job_days(history, jobs)[0]) for jobs in (maybe, here))
    return np.union1d(here, maybe[group_ends(group_starts(gaps)) & ~np.isin(gaps, taken)])


def _job_days(history: History, indexes: Integers) -> tuple[Floats, Floats]:
    """The start of each job's first day, and the end of its last."""
    jobs, days = history.records["jobs"].take(indexes), history.calendar.day_starts
    ends = np.where(jobs["downtime_known"], np.minimum(jobs["end"], jobs["time"] + _LONGEST_JOB_S), 0)
    first = np.searchsorted(days, jobs["time"], "right") - 1
    after = np.clip(np.searchsorted(days, ends), first + 1, len(days) - 1)
    return days[first], days[after]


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
    placed = points.compress(np.isfinite(points["at"]))
    read = placed.compress(~placed["estimated"] & (placed["at"] < points["at"][-1]))
    first, last = next(each for each in (read, placed, points) if len(each))[0], points[-1]
    last_point_at, last_point = (line.times[-1], line.values[-1]) if len(line) else (np.nan, np.nan)

    def textbook(first: Rows, first_at: float, last_at: float, fitted_at: float, now_at: float) -> float:
        first_used, last_used = used_fraction(
            [first["value"], last["value"]], parameter.nominal, parameter.limit
        )
        values = {"first_used": first_used, "last_used": last_used, "first_at": first_at, "last_at": last_at}
        values |= {"fitted_at": fitted_at, "now_at": now_at, "exponent": parameter.exponent or 1.0}
        return float(textbook_remaining(**{name: np.array([value]) for name, value in values.items()})[0])

    row = own_rows(history, WEAR, 1)
    row["position"], row["life"] = last["position"], last["life"]
    row["measurements"], row["without_distance"] = len(points), len(points) - len(placed)
    row["estimated"], row["latest_placed"] = points["estimated"].sum(), np.isfinite(last["at"])
    row["measured_at"], row["value"] = last["time"], last["value"]
    row["age"] = last_point - fitted_at if last_point >= fitted_at else np.nan
    row["now_at"] = now_at = np.fmax(last_point, last["at"])
    row["last_point_at"], row["daily_usage"] = last_point_at, line.recent_daily_usage()
    row["textbook_remaining"] = textbook(first, first["at"], last["at"], fitted_at, now_at)
    first_day, last_day = points["time"][[0, -1]] / DAY_S
    left_days = textbook(points[0], first_day, last_day, last_day - last["age_days"], last_day)
    row["fitted_day"], row["textbook_limit_day"] = fitted_s / DAY_S, last_day + left_days
    return row


def measurements_by_component(component_ids: Collection[int] | None) -> Iterator[tuple[int, Rows]]:
    own = {} if component_ids is None else {"component__in": component_ids}
    components = dict(Parameter.objects.filter(**own).exclude(component=None).values_list("pk", "component"))
    for pk, rows in result_store.read_pages(WEAR_POINTS, components).items():
        yield components[pk], rows


POSITION_SOURCES.add("measurements", measurements_by_component)
