"""Reads the layers of wear, with each serial unit's measurements joined into one path.

The path is shown at the unit's last place, and on that vehicle's meter. Its `life` is the id of the fitting
that began it, negated.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fleet.features.parts.layers import FITTINGS
from fleet.features.parts.selectors.unit_ages import UnitLog, last_points, unit_log
from fleet.features.wear.layers import WEAR, WEAR_LEFT_OUT, WEAR_POINTS, LeftOut
from fleet.features.wear.models import Parameter
from fleet.features.wear.running import running_rows
from fleet.platform.request_cache import cached
from fleet.results import result_store
from fleet.results.layers import BY_DAYS, Rows, joined
from reliability_core.operations.arrays import DAY_S, Flags, Floats, Integers, group_ends, group_starts
from reliability_core.power_law import used_fraction
from reliability_core.units.ages import shifts_to_last
from reliability_core.units.wear import expected_wear, whose_value


@dataclass(frozen=True)
class _Joined:
    points: Rows  # of units, by vehicle, position, life and time
    fitted_at: Floats  # for each point, where its life began on that meter
    fitted_day: Floats
    unclear: Rows  # of WEAR_LEFT_OUT


def all_parameters() -> Mapping[int, Parameter]:
    """By id, with their components."""
    return cached("parameters", Parameter.objects.select_related("component").in_bulk)


def wear_points(parameter: Parameter, vehicle_id: int | None = None) -> Rows:
    """Plain parts' and units', by vehicle, position, life and time."""
    stored = result_store.read(WEAR_POINTS, [parameter.pk], vehicle_id)
    if not (found := _joined(parameter, vehicle_id)):
        return stored
    units = (
        found.points if vehicle_id is None else found.points.compress(found.points["vehicle"] == vehicle_id)
    )
    plain = np.flatnonzero(~_is_of_unit(stored))
    # A unit's life is negative, so it stands before the plain parts of its place.
    before = np.searchsorted(_places(stored)[plain], _places(units))
    points = stored.take(np.insert(plain, before, 0)) if len(stored) else WEAR_POINTS.new(len(units))
    points[before + np.arange(len(units))] = units
    return points


def _places(points: Rows) -> Integers:
    return points["vehicle"].astype(np.int64) << 32 | points["position"]


def running_lives(parameters: Iterable[Parameter], vehicle_id: int | None = None) -> dict[int, Rows]:
    """The rows of WEAR by parameter, each in the order of vehicle and position. None is empty."""
    by_id = {parameter.pk: parameter for parameter in parameters}
    pages = result_store.read_pages(WEAR, by_id, vehicle_id)
    for pk, parameter in by_id.items():
        if not (found := _joined(parameter, vehicle_id)):
            continue
        chosen = found.points["running"].copy()
        if vehicle_id is not None:
            chosen &= found.points["vehicle"] == vehicle_id
        if not len(points := found.points.compress(chosen)):
            continue
        firsts = np.flatnonzero(chosen)[group_starts(points["vehicle"], points["position"])]
        meter = last_points(found.points["vehicle"][firsts], parameter.meter)
        rows = running_rows(parameter, points, found.fitted_at[firsts], found.fitted_day[firsts], meter)
        rows = np.concatenate([pages.get(pk, WEAR.new(0)), rows])
        pages[pk] = rows.take(np.lexsort((rows["position"], rows["vehicle"])))
    return pages


def left_out(parameter_ids: Collection[int] | None, vehicle_id: int | None = None) -> Rows:
    """The rows of WEAR_LEFT_OUT. A vehicle's own are among them, and maybe others'."""
    pieces = [result_store.read(WEAR_LEFT_OUT, parameter_ids, vehicle_id)]
    if result_store.stamps_of(FITTINGS):
        chosen = [
            each for pk, each in all_parameters().items() if parameter_ids is None or pk in parameter_ids
        ]
        pieces += [found.unclear for parameter in chosen if (found := _joined(parameter, vehicle_id))]
    return np.concatenate(pieces)


def _joined(parameter: Parameter, vehicle_id: int | None) -> _Joined | None:
    """None without a fitting of its component. For one vehicle, only that one's rows are sure to be whole."""
    fittings = result_store.stamps_of(FITTINGS).get(parameter.component_id or 0)
    if fittings and vehicle_id is not None and vehicle_id not in unit_log(parameter.component_id).vehicle_ids:
        return None
    points = fittings and result_store.stamps_of(WEAR_POINTS).get(parameter.pk)
    settings = (
        parameter.component_id,
        parameter.meter,
        parameter.nominal,
        parameter.limit,
        parameter.exponent,
    )
    join = _join_fleet if vehicle_id is None else _join_vehicle
    return join(parameter, vehicle_id, (settings, fittings, points)) if points else None


def _is_of_unit(points: Rows) -> Flags:
    return np.asarray((points["fitting"] > 0) | (points["former"] > 0))


@lru_cache(maxsize=8)
def _points_of_units(parameter_id: int, _stamp: int) -> tuple[Rows, bool]:
    """And whether meter readings place most of all the parameter's points."""
    pieces, count, placed = [], 0, 0
    for rows in result_store.scan(WEAR_POINTS, parameter_id):
        pieces.append(rows.compress(_is_of_unit(rows)))
        count, placed = count + len(rows), placed + int(np.isfinite(rows["at"]).sum())
    return joined(WEAR_POINTS, pieces), 2 * placed >= count > 0


def _near(vehicle_id: int, stored: Rows, log: UnitLog) -> tuple[Rows, UnitLog]:
    """Cut down to the vehicle, the units that it has had, and those that they changed places with."""
    units = np.append(log.rows["unit"], 0)
    own, former = (units[log.index(stored[name])] for name in ("fitting", "former"))
    wanted = np.zeros(units.max() + 1, bool)
    wanted[log.rows["unit"][log.rows["vehicle"] == vehicle_id]] = True
    touched = wanted[own] | wanted[former]
    wanted[own[touched]] = wanted[former[touched]] = True
    wanted[0] = False
    chosen = wanted[own] | wanted[former] | (stored["vehicle"] == vehicle_id)
    return stored.compress(chosen), UnitLog(log.rows.compress(wanted[units[:-1]]))


def _join(parameter: Parameter, vehicle_id: int | None, _all_that_it_depends_on: object) -> _Joined:
    log = unit_log(parameter.component_id)
    points, placed = _points_of_units(parameter.pk, result_store.stamps_of(WEAR_POINTS)[parameter.pk])
    if vehicle_id is not None:
        points, log = _near(vehicle_id, points, log)
    own = _owners(parameter, log, points, placed=placed)
    unclear = WEAR_LEFT_OUT.new(int(np.count_nonzero(own < 0)))
    for name in ("vehicle", "model", "depot"):
        unclear[name] = points[name][own < 0]
    unclear["why"] = LeftOut.UNCLEAR_PART

    points, own = points.compress(own >= 0), own[own >= 0]
    home = np.flatnonzero(group_ends(log.renewed))[log.life[own]]
    points["day"], origins = points["time"] / DAY_S, []
    for meter, along, age in ((parameter.meter, "at", "age"), (BY_DAYS, "day", "age_days")):
        (start, end), at = log.ends(meter), points[along]
        at_change = np.where(points["former"] == log.rows["fitting"][own], end[own], start[own])
        at = np.where(points["at_change"] & np.isfinite(at_change), at_change, at)
        at = np.where(at < start[own], start[own], np.where(at > end[own], end[own], at))
        points[along] = at + shifts_to_last(start, end, log.renewed)[own]
        origins.append(born := (start - log.entry_ages(meter))[home])
        points[age] = np.maximum(points[along] - born, 0.0)
    points["estimated"] &= np.isfinite(points["at"])
    for name in ("vehicle", "model", "position"):
        points[name] = log.rows[name][home]
    points["life"] = -log.rows["fitting"][log.renewed][log.life[own]]
    points["running"] = log.rows["end"][home] == np.inf

    used = used_fraction(points["value"], parameter.nominal, parameter.limit)
    order = np.lexsort((used, points["day"], points["life"], points["position"], points["vehicle"]))
    points = points.take(order)
    points.flags.writeable = False
    return _Joined(points, origins[0][order], origins[1][order], unclear)


# Apart, so that vehicles' pages never push the fleet's join out.
_join_fleet, _join_vehicle = lru_cache(maxsize=4)(_join), lru_cache(maxsize=32)(_join)


def _owners(parameter: Parameter, log: UnitLog, points: Rows, *, placed: bool) -> Integers:
    """For each measurement its fitting's row in the log, or -1 if it is unclear whose it is."""
    own, former, doubtful = log.index(points["fitting"]), log.index(points["former"]), points["at_change"]
    if not doubtful.any() or not len(log.rows):
        return own
    used = used_fraction(points["value"], parameter.nominal, parameter.limit)
    meter, at = (parameter.meter, points["at"]) if placed else (BY_DAYS, points["time"] / DAY_S)
    (start, end), entry_ages = log.ends(meter), log.entry_ages(meter)
    sure, old, new = ~doubtful & (own >= 0), former[doubtful], own[doubtful]
    known = (log.life[own[sure]], (entry_ages - start)[own[sure]] + at[sure], used[sure])
    of_old, of_new = (
        expected_wear(
            *known, log.life[rows], np.where(rows >= 0, ages[rows], np.nan), parameter.exponent or 1.0
        )
        for rows, ages in ((old, entry_ages + (end - start)), (new, entry_ages))
    )
    is_old, is_new = whose_value(used[doubtful], of_old, of_new, old >= 0, new >= 0)
    by_clock = (points[name][doubtful] for name in ("timed_before", "timed_after"))
    own[doubtful] = np.select([is_old, is_new, *by_clock], [old, new, old, new], -1)
    return own
