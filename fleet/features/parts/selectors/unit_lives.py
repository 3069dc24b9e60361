"""What serial units add to a component's lives: their own, and the breaks in those of the plain parts."""

import numpy as np

from fleet.features.parts.layers import PARTS, UnitLink
from fleet.features.parts.selectors.unit_ages import UnitLog
from fleet.results.layers import BY_DAYS, METERS, Rows
from reliability_core.operations.arrays import Floats
from reliability_core.operations.lives import Windows
from reliability_core.units.ages import Ending, Fittings, UnitLives, unit_lives


def _as_lines(fittings: Rows, edge: str) -> Rows:
    """The fittings (`start`) or removals (`end`), in the form of replaced job lines."""
    lines = PARTS.new(len(fittings))
    for name in ("vehicle", "model", "depot", "position", "listed"):
        lines[name] = fittings[name]
    for meter in METERS:
        lines[meter] = fittings[meter][edge]
    lines["time"], lines["replaced"] = fittings["time" if edge == "start" else "end"], True
    lines["duration_s"] = lines["cost"] = lines["labour_hours"] = np.nan
    return lines


def ending_lines(fittings: Rows) -> Rows:
    """For removals that end a life. Without a job, `job` is the fitting's id, negated."""
    lines = _as_lines(fittings, "end")
    lines["failed"], lines["link"] = fittings["ending"] == Ending.FAILURE, UnitLink.SAME_EVENT
    lines["job"] = np.where(fittings["ended_by"], fittings["ended_by"], -fittings["fitting"])
    return lines


def with_breaks(replaced: Rows, fittings: Rows) -> Rows:
    """The plain replacements with each fitting and removal, by vehicle, position and time.

    A fitting ends the plain part that was there. After a removal, only a job line tells of a new one.
    """
    if not len(fittings):
        return replaced
    starts, ends = _as_lines(fittings, "start"), _as_lines(fittings, "end")
    starts["link"], ends["link"] = UnitLink.FITTING, UnitLink.REMOVAL
    starts["job"], starts["failed"] = fittings["displaced_by"], fittings["displaced_failure"]
    ends["job"] = np.where(fittings["plain_follows"], fittings["ended_by"], 0)
    ends["supplier"], ends["cost"] = fittings["next_supplier"], fittings["next_cost"]
    breaks = np.stack([starts, ends], axis=1).ravel()
    rows = np.concatenate([replaced, breaks.compress(breaks["time"] < np.inf)])
    return rows.take(np.lexsort((rows["time"], rows["position"], rows["vehicle"])))


def observed_unit_lives(log: UnitLog, meter: str, windows: Windows, zeros: Floats) -> UnitLives:
    """`zeros` is, for each fitting, the day from which its vehicle's windows count days."""
    rows, (start, end) = log.rows, log.ends(meter)
    fittings = Fittings(
        vehicles=rows["vehicle"].astype(np.int64),
        renewed=log.renewed,
        starts=rows["time"],
        ends=rows["end"],
        start_distance=start - zeros,
        end_distance=end - zeros,
        end_read=np.ones(len(rows), bool) if meter == BY_DAYS else rows[meter]["end_read"],
        entry_age=log.entry_ages(meter),
        endings=rows["ending"],
    )
    return unit_lives(fittings, windows)
