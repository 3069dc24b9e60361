"""What the signals showed during one life of a part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability_core.errors import InputError
from reliability_core.operations.arrays import Floats


@dataclass(frozen=True)
class SignalRun:
    """Rows are moments and columns are signals; NaN is a gap. Ages are in any one unit of use."""

    ages: Floats
    condition: Floats
    duty: Floats
    end_age: float | None = None  # None while the part is still running
    failed: bool = False  # an end that is no failure is a planned replacement
    group: int | None = None  # runs of one group, such as a vehicle, are held out together

    @property
    def last_age(self) -> float:
        """Up to which the part is known to have worked."""
        return float(self.ages[-1]) if self.end_age is None else self.end_age


def check_runs(runs: Sequence[SignalRun], widths: tuple[int, int] | None = None) -> None:
    for index, run in enumerate(runs):
        where, count = f"runs[{index}]", len(run.ages)
        if not count or not np.isfinite(run.ages).all() or run.ages[0] < 0 or (np.diff(run.ages) < 0).any():
            raise InputError(f"{where}.ages", "Give at least one age. Ages start from 0 and do not fall.")
        for name, table in (("condition", run.condition), ("duty", run.duty)):
            if table.ndim != 2 or len(table) != count or np.isinf(table).any():
                raise InputError(f"{where}.{name}", "Give a row for each age, with NaN for a gap.")
        widths = widths or (run.condition.shape[1], run.duty.shape[1])
        if (run.condition.shape[1], run.duty.shape[1]) != widths:
            raise InputError(where, "Every run must have the same signals.")
        if run.end_age is None and run.failed:
            raise InputError(f"{where}.end_age", "A run that failed needs its age at failure.")
        if not run.ages[-1] <= run.last_age < np.inf:
            raise InputError(f"{where}.end_age", "The end lies before the last sample.")
