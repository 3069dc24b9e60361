"""Repairs that recur on the same vehicles: their mean number and cost by age, and their trend."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from reliability_core.catalogue import (
    TIME,
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    FloatArray,
    Given,
    Input,
    InputError,
    NonNegative,
    NonNegatives,
    Output,
    Positive,
    Positives,
    Record,
    Result,
    Series,
    method,
    number,
)
from reliability_core.field_data import weibull_profile
from reliability_core.field_data.estimate import two_sided_score
from reliability_core.field_data.positions import at_risk
from reliability_core.field_data.sample import Floats
from reliability_core.text import Plural, Text, sentences

TABLE = "By age"
ONE_UNIT = Caveat("one_unit", "With one unit the standard error is 0 and means nothing.")
UNWATCHED = Caveat("unwatched_span", "No unit was watched over some ages, so the curve misses their events.")
NO_POWER_LAW = Caveat("no_power_law", "No power law fits these events best, so none is given.")


class Unit(Record):
    start: Annotated[NonNegative, Input("Watched from", TIME)] = 0.0
    end: Annotated[Positive, Input("Watched to", TIME)]
    events: Annotated[
        Positives, Field(min_length=0), Input("Ages at events", TIME, "Ages, not gaps.", table="Events")
    ]
    costs: Annotated[
        NonNegatives | None, Field(min_length=0), Input("Costs", help="One for each event.", table="Events")
    ] = None


class RecurrentEvents(Result):
    times: Annotated[FloatArray, Output("Age", TIME, table=TABLE)]
    mcf: Annotated[FloatArray, Output("Mean events per unit", table=TABLE)]
    mcf_std_error: Annotated[FloatArray, Output("Standard error", table=TABLE)]
    mean_cumulative_cost: Annotated[FloatArray | None, Output("Mean cost per unit", table=TABLE)] = None
    power_law_shape: Annotated[
        float | None, Output("Power-law shape", help="Above 1, events come faster with age.")
    ] = None
    power_law_scale: Annotated[float | None, Output("Power-law scale", TIME)] = None
    laplace_z: Annotated[float, Output("Laplace trend statistic", help="About standard normal if no trend.")]

    def bounds(self, confidence: float) -> tuple[Floats, Floats]:
        """Of `mcf`. They are symmetric in its logarithm, and so never negative."""
        factor = np.exp(two_sided_score(confidence) * self.mcf_std_error / self.mcf)
        return self.mcf / factor, self.mcf * factor


def _words(given: Given, result: RecurrentEvents) -> str:
    age, events = number(result.times[-1]), number(result.mcf[-1], 3)
    if result.mean_cumulative_cost is None:
        total = Plural("By {age} the average unit has had {count} events.", age=age, count=events)
    else:
        cost = number(result.mean_cumulative_cost[-1])
        total = Plural(
            "By {age} the average unit has had {count} events, costing {cost}.",
            age=age,
            count=events,
            cost=cost,
        )
    if abs(result.laplace_z) < two_sided_score(0.95):
        return sentences(total, Text("The records show no trend with age at 5 % significance."))
    return sentences(
        total,
        Text("Events come more often with age.")
        if result.laplace_z > 0
        else Text("Events come less often with age."),
    )


def _charts(given: Given, result: RecurrentEvents) -> list[Chart]:
    first, last = min(unit.start for unit in given.units), max(unit.end for unit in given.units)
    ages = np.r_[first, result.times, last]
    lower, upper = (np.repeat(np.r_[0, bound], 2) for bound in result.bounds(0.9))
    series = [
        Series("band", "90 % bounds", np.repeat(ages, 2)[1:-1], lower, upper),
        Series("steps", "Mean events", ages, np.r_[0, result.mcf, result.mcf[-1]]),
    ]
    if result.power_law_shape and result.power_law_scale:
        grid = np.linspace(first, last, 100)
        expected = (grid / result.power_law_scale) ** result.power_law_shape
        series.append(Series("line", "Power law", grid, expected - expected[0], dashed=True))
    charts = [Chart("Mean cumulative events", Axis("Age"), Axis("Events per unit"), series)]
    if (cost := result.mean_cumulative_cost) is not None:
        steps = Series("steps", "Mean cost", ages, np.r_[0, cost, cost[-1]])
        charts.append(Chart("Mean cumulative cost", Axis("Age"), Axis("Cost per unit"), [steps]))
    return charts


@method(
    title="Recurrent events",
    question="How many repairs does a vehicle need by a given time, and are they getting more frequent?",
    examples=[
        Example(
            "Repairs of four buses with their costs, in thousand km",
            {
                "units": [
                    {"end": 300, "events": [85, 170, 228, 262, 291], "costs": [420, 380, 910, 650, 1200]},
                    {"end": 260, "events": [120, 205, 244], "costs": [300, 760, 540]},
                    {"start": 100, "end": 320, "events": [190, 270, 298, 315], "costs": [510, 880, 460, 990]},
                    {"end": 140, "events": []},
                ]
            },
        )
    ],
    words=_words,
    charts=_charts,
)
def recurrent_events(
    *,
    units: Annotated[
        tuple[Unit, ...], Input("Units", help="One for each vehicle, those without events included.")
    ],
) -> RecurrentEvents:
    """The mean cumulative function of events and of their cost, a power law, and a test for trend.

    At each distinct age, d events costing c fall on the n units with start < age <= end:

        mcf = sum of d / n        mean_cumulative_cost = sum of c / n

    The standard error is the robust one, without a small-sample factor. The power law expects
    (age / scale)^shape events by each age, and is left out if its likelihood has no maximum.

    Units: any one unit of operating time, and any one currency.

    Source: Meeker and Escobar 1998; Lawless and Nadeau 1995; Kvaloy and Lindqvist 1998.

    >>> recurrent_events(units=[{"events": [2, 6], "end": 8}, {"events": [], "end": 4}]).mcf.tolist()
    [0.5, 1.5]
    """
    starts, ends = np.array([(unit.start, unit.end) for unit in units]).T
    events = np.concatenate([unit.events for unit in units])
    owners = np.repeat(np.arange(len(units)), [len(unit.events) for unit in units])
    _check_windows(starts, ends, events, owners)
    costs = _costs(units)
    times, slots, counts = np.unique(events, return_inverse=True, return_counts=True)
    watched = at_risk(times, ends, starts)
    shape, scale = _power_law(events, starts, ends)
    widths = (ends - starts)[owners]
    offsets, widest = events - starts[owners] - widths / 2, widths.max()
    doubts = (
        (ONE_UNIT, len(units) == 1),
        (UNWATCHED, (np.sort(starts) > np.r_[0, np.sort(ends)[:-1]]).any()),
        (NO_POWER_LAW, shape is None),
    )
    return RecurrentEvents(
        times=times,
        mcf=np.cumsum(counts / watched),
        mcf_std_error=_robust_error(times, watched, slots, owners, starts, ends),
        mean_cumulative_cost=None if costs is None else np.cumsum(np.bincount(slots, costs) / watched),
        power_law_shape=shape,
        power_law_scale=scale,
        laplace_z=(offsets / widest).sum() / np.sqrt(np.square(widths / widest).sum() / 12),
        caveats=tuple(caveat for caveat, applies in doubts if applies),
    )


def _check_windows(starts: Floats, ends: Floats, events: Floats, owners: NDArray[np.intp]) -> None:
    if (wrong := starts >= ends).any():
        raise InputError(f"units[{wrong.argmax()}].start", "Must be less than the end of the watch.")
    if not len(events):
        raise InputError("units", "At least one unit must have an event.")
    if (wrong := (events <= starts[owners]) | (events > ends[owners])).any():
        unit = owners[wrong.argmax()]
        field = f"units[{unit}].events[{wrong[owners == unit].argmax()}]"
        raise InputError(field, "Must be after the start of the watch and not after its end.")


def _costs(units: tuple[Unit, ...]) -> Floats | None:
    given = [unit.costs for unit in units if unit.costs is not None]
    if not given:
        return None
    for index, unit in enumerate(units):
        if unit.costs is None and len(unit.events):
            raise InputError(f"units[{index}].costs", "Is required, because other units have costs.")
    return np.concatenate(given)


def _power_law(events: Floats, starts: Floats, ends: Floats) -> tuple[float | None, float | None]:
    try:
        peak = weibull_profile.solve(events, ends, starts if starts.any() else None)
    except weibull_profile.NoMaximum:
        return None, None
    scale = math.exp(peak.log_scale)
    return (peak.shape, scale) if scale > 0 else (None, None)


def _robust_error(
    times: Floats,
    watched: Floats,
    slots: NDArray[np.intp],
    owners: NDArray[np.intp],
    starts: Floats,
    ends: Floats,
) -> Floats:
    """The root of the sum of squares of each unit's running excess over the mean.

    The sum is updated from age to age, since a table of units by ages would not fit a large fleet. The
    excesses add up to zero, so those of the watched units are minus those of the units that have left.
    """
    size = len(times)
    keys, repeats = np.unique(owners * size + slots, return_counts=True)
    unit, slot = np.divmod(keys, size)
    counts = np.bincount(slot, repeats)
    expected = np.r_[0, np.cumsum(counts / watched**2)]
    entered, left = np.searchsorted(times, starts, "right"), np.searchsorted(times, ends, "right")

    gain = repeats / watched[slot]
    running = np.cumsum(gain) - gain
    excess_before = running - running[np.searchsorted(unit, unit)] - expected[slot] + expected[entered[unit]]
    final_excess = np.bincount(unit, gain, len(ends)) - expected[left] + expected[entered]
    departed = np.cumsum(np.bincount(left, final_excess, size + 1))[:-1]

    cross = np.bincount(slot, excess_before * gain) + departed * counts / watched**2
    squares = (np.bincount(slot, repeats**2) - counts**2 / watched) / watched**2
    variance = np.cumsum(2 * cross + squares)
    mcf = np.cumsum(counts / watched)
    return np.sqrt(np.where(variance > 4e-15 * mcf * mcf[-1], variance, 0))  # less is rounding error
