"""Finds a job's total cost where a file repeats it on each of the job's lines."""

from typing import Any

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from fleet.features.imports.columns import header_words
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.errors import AmbiguityError
from fleet.features.imports.files.text import quoted

COST_PER = ("job", "line")
_JOBS_BEYOND_CHANCE = 3


def repeated_totals(cells: Column, jobs: NDArray[Any], header: str, *, stated: bool) -> NDArray[np.bool_]:
    """The rows whose cost an earlier line has given already. `jobs` is each row's job, or -1."""
    words = set(header_words.plain_words(header))
    has_cost = (jobs >= 0) & cells.where(lambda text: text.strip("0., "))
    lines = pd.DataFrame({"job": jobs, "cost": cells.codes})[has_cost]
    repeats = np.zeros(len(cells), dtype=bool)
    repeats[has_cost] = lines.duplicated().to_numpy()
    if stated:
        return repeats
    jobs_with_repeats = len(np.unique(jobs[repeats]))
    costs_differ = lines.drop_duplicates()["job"].duplicated().any()
    if costs_differ or not jobs_with_repeats or words == {"cost"} or words & {"line", "part", "unit"}:
        return np.zeros_like(repeats)
    if words & header_words.ORDER:
        return repeats
    if jobs_with_repeats < _JOBS_BEYOND_CHANCE and "total" not in words:
        return np.zeros_like(repeats)
    message = _(
        "%(column)s is the same on all lines of a job. It may be the job's total or each line's cost."
    )
    raise AmbiguityError(message % {"column": quoted(header)}, option="cost_per", choices=COST_PER)
