"""The figures of a `RandomFleet`, worked out slowly from their definitions and without the product."""

from collections import Counter
from itertools import pairwise

import numpy as np
from scipy.stats import chi2

from tests.results.random_fleet import PAD, POSITIONS

STATES = ("repair", "maintenance", "org_technical", "organisational")


def stretches(vehicles, start, end, depot):
    for vehicle in vehicles:
        for own_depot, since, until in vehicle.stays:
            if depot in (None, own_depot) and max(since, start) < min(until, end):
                yield vehicle, max(since, start), min(until, end)


def km_at(vehicle, time):
    """None outside the good points."""
    return level_km(vehicle, time) if min(vehicle.points) <= time <= max(vehicle.points) else None


def level_km(vehicle, time):
    return float(np.interp(time, list(vehicle.points), list(vehicle.points.values())))


def readiness(listed):
    hours, timed = dict.fromkeys((*STATES, "on_line"), 0.0), []
    for vehicle, start, end in listed:
        stops = [stop for stop in vehicle.stops if stop.timed]
        cuts = {start, end, *(at for stop in stops for at in (stop.start, stop.end) if start < at < end)}
        for early, late in pairwise(sorted(cuts)):
            held = {stop.state for stop in stops if stop.start <= early < stop.end}
            hours[next((state for state in STATES if state in held), "on_line")] += (late - early) / 3600
        timed += [
            stop.timed for stop in vehicle.stops if stop.state == "repair" and start <= stop.start < end
        ]
    total, up = sum(hours.values()), hours["on_line"] + hours["organisational"]
    known = total and 5 * sum(timed) >= 4 * len(timed)
    return {
        "hours": hours | {"listed": float(total)},
        "alpha_t": up / total if known else None,
        "alpha_b": hours["on_line"] / total if known else None,
        "availability": up / (up + hours["repair"]) if known and up + hours["repair"] else None,
    }


def failure_flow(listed, system, bin_km):
    driven, failed, without, years = Counter(), Counter(), 0, 0.0
    for vehicle, start, end in listed:
        years += (end - start) / 3600 / 8766
        early, late = level_km(vehicle, start), level_km(vehicle, end)
        for number in range(int(early // bin_km), int(late // bin_km) + 1):
            driven[number] += min(late, (number + 1) * bin_km) - max(early, number * bin_km)
        for stop in vehicle.stops:
            if stop.counts and start <= stop.start < end and system in (None, stop.system):
                if min(vehicle.points) < stop.start <= max(vehicle.points):
                    failed[int(np.ceil(km_at(vehicle, stop.start) / bin_km)) - 1] += 1
                else:
                    without += 1
    count, km = failed.total(), driven.total()
    return {
        "failures": count,
        "failures_without_distance": without,
        "per_1000_km": 1000 * count / km if km else None,
        "upper": 1000 * chi2.ppf(0.95, 2 * count + 2) / 2 / km if km else None,
        "per_vehicle_year": (count + without) / years if years else None,
        "bins": [
            {"from_km": float(number * bin_km), "failures": failed[number], "distance_km": own_km}
            for number, own_km in sorted(driven.items())
            if own_km > 0
        ],
    }


def _fittings(vehicle, position):
    """The time and lifetime km at which each part went on, and whether the one before it had failed."""
    observed_from = max(min(vehicle.points), vehicle.stays[0][1])
    original = (-np.inf, 0.0 if level_km(vehicle, observed_from) < 1000 else None, False)
    changes = [stop for stop in vehicle.stops if stop.replaced == position]
    return [original, *((stop.start, km_at(vehicle, stop.start), stop.counts) for stop in changes)]


def part_lives(vehicles):
    counts = Counter(failures=0, suspensions=0)
    for vehicle in vehicles:
        start, last = max(min(vehicle.points), vehicle.stays[0][1]), max(vehicle.points)
        until = vehicle.stays[-1][2]
        for position in POSITIONS:
            running = (np.inf, level_km(vehicle, min(last, until)), False)
            fittings = [each for each in _fittings(vehicle, position) if each[0] < until]
            for (_, born_km, _), (ended, end_km, failed) in pairwise([*fittings, running]):
                if (
                    None not in (born_km, end_km)
                    and ended >= start
                    and end_km > max(born_km, level_km(vehicle, start))
                ):
                    counts["failures" if failed else "suspensions"] += 1
    return dict(counts)


def residual_life(vehicle, position):
    """Age and textbook residual life of the running part; None unless it was measured within the points."""
    fitted, born_km, _ = _fittings(vehicle, position)[-1]
    path = [
        (
            km_at(vehicle, time),
            ((value - PAD["nominal"]) / (PAD["limit"] - PAD["nominal"])) ** (1 / PAD["exponent"]),
        )
        for time, own, value in vehicle.wear
        if own == position and time > fitted and km_at(vehicle, time) is not None
    ]
    if not path:
        return None
    now_km = vehicle.points[max(vehicle.points)]
    (first_km, first), (last_km, last) = path[0] if born_km is None else (born_km, 0), path[-1]
    left = (1 - last) * (last_km - first_km) / (last - first) if last > first else None
    return {
        "age_km": None if born_km is None else now_km - born_km,
        "textbook_remaining_km": None if left is None else max(left - (now_km - last_km), 0.0),
    }
