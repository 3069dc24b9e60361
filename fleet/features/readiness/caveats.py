"""What goes with a figure of readiness wherever it is shown: on a page, in a file, a message or a reply."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from fleet.features.jobs.caveats import time_doubt
from fleet.features.readiness.selectors import Readiness, maintenance_without_downtime
from fleet.features.shifts.selectors import depots_without_shifts
from fleet.platform.models.names import Depot
from fleet.platform.request_cache import cached
from fleet.results.selection import BY_SHIFTS, Selection
from fleet.ui.formats import format_number

IN_SHIFT_HOURS = gettext_lazy("Only the hours of shifts count.")


def time_caveats(selection: Selection) -> list[str]:
    """Of every figure that rests on the time in which the vehicles were observed."""
    doubt = cached(("time doubt", selection), lambda: time_doubt(selection))
    return [doubt] if doubt else []


def readiness_caveats(selection: Selection, ready: Readiness, *, with_idle: bool = True) -> list[str]:
    """Without `with_idle`, of the figures for which idle time is serviceable time like any other."""
    if ready.alpha_t is None:
        return []
    found = _shift_caveats(selection) if selection.clock == BY_SHIFTS else []
    if count := ready.failures_without_downtime + maintenance_without_downtime(selection):
        sentence = ngettext(
            "%(count)s job does not say how long it took.",
            "%(count)s jobs do not say how long they took.",
            count,
        )
        found.append(sentence % {"count": format_number(count, 0)})
    if with_idle and ready.hours.inferred_idle:
        found.append(_("Some idle time is inferred from trackers."))
    return found + time_caveats(selection)


def _shift_caveats(selection: Selection) -> list[str]:
    found = [str(IN_SHIFT_HOURS)]
    if depot_ids := depots_without_shifts(selection):
        names = [depot.name for depot in Depot.objects.filter(pk__in=depot_ids)]
        names += [_("vehicles without a depot")] * (0 in depot_ids)
        found.append(_("Left out, for lack of shifts: %(depots)s.") % {"depots": ", ".join(names)})
    return found
