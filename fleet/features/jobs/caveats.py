"""What a figure of time should say about the data under it. Cheap enough for every page of figures."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fleet.features.health.selectors.dates import unconfirmed_vehicles
from fleet.features.health.selectors.scope import Scope
from fleet.features.jobs.health.findings import OPEN_TOO_LONG, open_too_long
from fleet.platform.times import day_end
from fleet.results.selection import Selection


def time_doubt(selection: Selection) -> str:
    scope, fleet, sentences = Scope(selection), selection.fleet, []
    keys = [each.key for each in open_too_long(scope) if each.time.timestamp() < selection.to_s]
    if count := len(set(keys) - scope.dismissed("open", OPEN_TOO_LONG)):
        sentence = ngettext(
            "%(count)d job or downtime record has been open for over 30 days.",
            "%(count)d jobs or downtime records have been open for over 30 days.",
            count,
        )
        sentences.append(sentence % {"count": count})
    # Said only where the period reaches back to that day, or it would stand on every card.
    first = fleet.first_record_on
    if first and selection.from_s < day_end(first, fleet.zone).timestamp() and unconfirmed_vehicles(scope):
        sentences.append(_("The start of the shop log is not confirmed."))
    return " ".join(sentences)
