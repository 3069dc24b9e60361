"""The slower answers, which the overview loads after itself."""

from collections.abc import Callable
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.features.failure_flow.caveats import usage_caveats
from fleet.features.failure_flow.usage import Usage
from fleet.features.overview.answers import MOST_NAMED, Answer, Entry, counted_failures, what_fails_most
from fleet.features.trends.selectors.ageing import (
    DIRECTION_SENTENCES,
    NO_FAILURE,
    Direction,
    trend,
)
from fleet.features.trends.selectors.bad_actors import NO_MODELS, NOT_RANKED, rank_vehicles, system_burdens
from fleet.features.trends.views.filters import UsageFilters
from fleet.platform.middleware import FleetRequest
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.figure_context import FigureContext, period_query
from fleet.ui.formats import format_number
from fleet.ui.kit.base import Text

LEAST_EXCESS = 2  # failures; a vehicle is not named for a single one
_MOST = gettext_lazy("What fails most?")
_WORST = gettext_lazy("Which vehicles are worst?")
_WORSE = gettext_lazy("Is it getting worse?")
_TONES = {Direction.FASTER: "warn", Direction.SLOWER: "good"}


class Verdict(NamedTuple):
    question: Text
    answer: Callable[[FleetRequest], Answer]
    page: str  # that holds the evidence


def _failing_systems(request: FleetRequest) -> Answer:
    page = FigureContext(kit.Filters(request))
    answer = what_fails_most(page, system_burdens(Usage(page.selection, by_time=True)), with_coding=True)
    return answer or Answer(_MOST, _("No failure of this period names a system."))


def _worst_vehicles(request: FleetRequest) -> Answer:
    filters = kit.Filters(request)
    usage = Usage(filters.selection, by_time=filters.meter == BY_DAYS)
    ranking, evidence = rank_vehicles(usage), (_("Every vehicle, ranked"), filters.url("bad-actors"))
    if not ranking:
        return Answer(_WORST, usage.reason or NOT_RANKED)
    worst = ranking.standing_out()
    sentence = _("No vehicle clearly stands out from comparable ones.")
    if worst:
        sentence = ngettext(
            "%(count)s vehicle fails more often than comparable ones, by more than chance explains.",
            "%(count)s vehicles fail more often than comparable ones, by more than chance explains.",
            len(worst),
        ) % {"count": format_number(len(worst), 0)}
    entries = [
        Entry(
            each.vehicle,
            _("%(failures)s, against %(expected)s expected")
            % {"failures": counted_failures(int(each.total)), "expected": format_number(each.expected, 1)},
            reverse("vehicle-detail", args=[each.vehicle_id], query=period_query(usage.selection)),
        )
        for each in (worst or ranking)[:MOST_NAMED]
        if each.stands_out or each.total >= each.expected + LEAST_EXCESS
    ]
    heading = "" if worst else _("Furthest above the average:")
    doubt = "" if ranking.by_model else NO_MODELS
    return Answer(_WORST, sentence, evidence, entries, heading, doubt=doubt, tone="warn" if worst else "")


def _getting_worse(request: FleetRequest) -> Answer:
    """Unless a period was chosen, over the longer one on which Trends opens."""
    filters = UsageFilters(request)
    usage = filters.usage()
    found = None if usage.reason else trend(usage)
    if found is None:
        return Answer(_WORSE, usage.reason or NO_FAILURE)
    with_age = DIRECTION_SENTENCES[found.direction] if found.with_age else ""
    grounds = (
        _("From %(failures)s in this period.")
        if filters.start
        else _("From %(failures)s, over all the records.")
    )
    return Answer(
        _WORSE,
        found.calendar_sentence,
        (_("The trend and its evidence"), filters.url("trends")),
        note=f"{with_age} {grounds % {'failures': counted_failures(len(usage.failures))}}",
        doubt=" ".join(usage_caveats(usage)),
        tone=_TONES.get(found.calendar_direction, ""),
    )


VERDICTS = {
    "systems": Verdict(_MOST, _failing_systems, "job-codes"),
    "worst-vehicles": Verdict(_WORST, _worst_vehicles, "bad-actors"),
    "trend": Verdict(_WORSE, _getting_worse, "trends"),
}
