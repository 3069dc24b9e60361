"""Technical readiness and release to the line (Bazhenov 2006, s. 1.4)."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from reliability_core.operations.arrays import HOUR_S, Flags, Floats, Integers, ratio
from reliability_core.operations.states import State

KNOWN_DOWNTIME_PERCENT = 80


class Gap(StrEnum):
    """Why a coefficient has no value."""

    NOT_LISTED = "not_listed"
    NO_SHIFT_HOURS = "no_shift_hours"
    NO_DOWNTIME_RECORDS = "no_downtime_records"
    DOWNTIME_MOSTLY_UNKNOWN = "downtime_mostly_unknown"
    NO_IDLE_RECORDS = "no_idle_records"  # of alpha_b alone


@dataclass(frozen=True)
class StateHours:
    on_line: float
    organisational: float
    org_technical: float
    maintenance: float
    repair: float
    listed: float
    inferred_idle: float  # the part of `organisational` that trackers showed

    @classmethod
    def from_seconds(cls, off_line_s: Floats, listed_s: float) -> "StateHours":
        hours = [max(float(seconds), 0.0) / HOUR_S for seconds in off_line_s]
        listed = float(listed_s) / HOUR_S
        return cls(
            on_line=max(float(listed_s - off_line_s.sum()), 0.0) / HOUR_S,
            organisational=hours[State.ORGANISATIONAL] + hours[State.INFERRED_IDLE],
            org_technical=hours[State.ORG_TECHNICAL],
            maintenance=hours[State.MAINTENANCE],
            repair=hours[State.REPAIR],
            listed=listed,
            inferred_idle=hours[State.INFERRED_IDLE],
        )


@dataclass(frozen=True)
class Coefficients:
    """NaN where there is no value."""

    alpha_t: Floats
    alpha_b: Floats
    availability: Floats
    technical_utilisation: Floats


def downtime_mostly_known(failures: Integers, of_unknown_downtime: Integers) -> Flags:
    return 100 * (failures - of_unknown_downtime) >= KNOWN_DOWNTIME_PERCENT * failures


def coefficients(
    off_line_s: Floats, listed_s: Floats, *, trusted: Flags, idle_recorded: bool
) -> Coefficients:
    """For each row of seconds in the off-line states. Rows that are not `trusted` get no values."""
    listed = np.where(trusted, listed_s, np.nan)
    repair, maintenance = off_line_s[:, State.REPAIR], off_line_s[:, State.MAINTENANCE]
    up = np.maximum(listed - repair - maintenance - off_line_s[:, State.ORG_TECHNICAL], 0)
    on_line = np.maximum(listed - off_line_s.sum(axis=1), 0)
    return Coefficients(
        alpha_t=ratio(up, listed),
        alpha_b=ratio(on_line, listed if idle_recorded else np.nan),
        availability=ratio(up, up + repair),
        technical_utilisation=ratio(up, up + repair + maintenance),
    )
