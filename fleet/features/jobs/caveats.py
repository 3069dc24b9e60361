"""What a figure of time should say about the data under it. Cheap enough for every page of figures."""

from functools import partial

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.health.selectors.dates import unconfirmed_vehicles
from fleet.features.health.selectors.scope import Scope
from fleet.features.jobs.health.findings import OPEN_TOO_LONG, open_too_long
from fleet.features.jobs.selectors import has_open_downtime, has_open_job
from fleet.platform.language import day_text
from fleet.platform.request_cache import cached
from fleet.platform.times import day_end
from fleet.results.calendar import time_of
from fleet.results.observation.current import observed_spans
from fleet.results.observation.stays import spans_of_chosen
from fleet.results.selection import Selection
from reliability_core.observation.spans import Basis
from reliability_core.operations.arrays import DAY_S


def time_doubt(selection: Selection) -> str:
    scope, sentences = Scope(selection), []
    any_open = has_open_job(selection.vehicle_id) or has_open_downtime(selection.vehicle_id)
    keys = {
        each.key
        for each in (open_too_long(scope) if any_open else ())
        if each.time.timestamp() < selection.to_s
    }
    if keys and (count := len(keys - scope.dismissed("open", OPEN_TOO_LONG))):
        sentence = ngettext(
            "%(count)d job or downtime record has been open for over 30 days.",
            "%(count)d jobs or downtime records have been open for over 30 days.",
            count,
        )
        sentences.append(sentence % {"count": count})
    return " ".join(sentences + observation_assumed(selection))


def observation_assumed(selection: Selection) -> list[str]:
    """Each is said only where it bears on the period, or it would stand on every card."""
    return list(cached(("assumed", selection), partial(_assumed, selection)))


def _assumed(selection: Selection) -> list[str]:
    spans, fleet, sentences = observed_spans(selection), selection.fleet, []
    first = fleet.first_record_on
    reaches_back = first and selection.from_s < day_end(first, fleet.zone).timestamp()
    if reaches_back and unconfirmed_vehicles(Scope(selection)):
        sentences.append(_("The start of the shop log is not confirmed."))
    if spans.log_end < selection.to_s:
        day = {"day": day_text(time_of(spans.log_end - 1, fleet.zone))}
        if spans.log_end_basis is Basis.GIVEN:
            sentences.append(_("The shop log ends on %(day)s, and later time is not counted.") % day)
        else:
            sentences.append(_("The shop log is taken to end on %(day)s, as its jobs stop then.") % day)
    rows = spans_of_chosen(selection)
    left = np.count_nonzero((rows["end_basis"] == Basis.INFERRED) & (rows["end"] < selection.to_s))
    joined = np.count_nonzero((rows["start_basis"] == Basis.INFERRED) & (rows["start"] > selection.from_s))
    if left:
        sentence = ngettext(
            "%(count)d vehicle is presumed to have left, as its records stop.",
            "%(count)d vehicles are presumed to have left, as their records stop.",
            int(left),
        )
        sentences.append(sentence % {"count": left})
    if joined:
        sentence = ngettext(
            "%(count)d vehicle is presumed to have joined shortly before its first record.",
            "%(count)d vehicles are presumed to have joined shortly before their first record.",
            int(joined),
        )
        sentences.append(sentence % {"count": joined})
    starts, ends = np.maximum(rows["start"], selection.from_s), np.minimum(rows["end"], selection.to_s)
    guessed = (starts < ends) & ((starts < rows["sure_start"]) | (rows["sure_end"] + DAY_S < ends))
    if spans.pace_too_low and guessed.any():
        sentences.append(
            _("Jobs are too rare to tell a quiet vehicle from one that has left, so rates may be well off.")
        )
    return sentences
