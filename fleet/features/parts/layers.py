"""The stored rows of job lines and fittings by component, and of what dates a vehicle's first parts."""

from enum import IntEnum

from fleet.results.layers import METERS, _flags, _ids, _layer, _numbers, _per_meter


class UnitLink(IntEnum):
    """What a replaced line has to do with serial units. Only a plain one starts a life of its own."""

    PLAIN = 0
    SAME_EVENT = 1  # a fitting or removal tells of it too
    CONTRADICTED = 2  # a unit stayed in that place
    FITTING = 3  # never stored: a fitting or removal itself, in the form of a line
    REMOVAL = 4


# One page. A row for each vehicle with a day of commissioning. `in_log`: the shop log covers that day.
COMMISSIONINGS = _layer("commissionings", *_numbers("time"), *_flags("in_log"))

# A page for each component, with the job lines that name it, by vehicle, position and time.
PARTS = _layer(
    "parts",
    *_ids("model", "depot", "position", "supplier"),
    ("job", "<i8"),
    ("link", "i1"),
    *_numbers("time", *METERS),
    *_numbers("duration_s", "cost", "labour_hours"),  # the job's duration; the line's cost and labour
    *_flags("listed", "replaced", "failed"),  # `failed`: the job is a failure, and no accident
)

# A page for each component, with its units' fittings by vehicle, position and time. `end` is infinite, and
# the meters' `end` NaN, while it is fitted. `depot` and `listed` are those at the removal, if there is one.
FITTINGS = _layer(
    "fittings",
    *_ids("model", "depot", "position", "unit", "supplier"),
    *[(name, "<i8") for name in ("fitting", "fitted_by", "ended_by")],  # the last two are jobs
    *_numbers("time", "end", "initial_km", "price"),
    *_per_meter(*_numbers("start", "end"), *_flags("end_read")),
    ("ending", "i1"),  # a `reliability_core.units.ages.Ending`
    *_flags("rebuilt", "listed"),
    ("displaced_by", "<i8"),  # the job whose line replaced a plain part with this unit
    *_flags("displaced_failure", "plain_follows"),  # the latter: a line put a plain part in its place
    *_ids("next_supplier"),
    *_numbers("next_cost"),
)
