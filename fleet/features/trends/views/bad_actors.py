"""The vehicles and systems that do worst, and the repeat repairs."""

from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from fleet.features.trends.selectors.bad_actors import Measure, Ranking, rank_vehicles
from fleet.features.trends.selectors.repeat_repairs import RepeatRepairs
from fleet.features.trends.views.bad_actor_tables import (
    MEASURE_LABELS,
    repeats_table,
    systems_table,
    vehicles_table,
)
from fleet.features.trends.views.filters import UsageFilters
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit
from fleet.ui.figure_context import period_query
from fleet.ui.formats import format_number

MOST_NAMED = 5
MOST_DRAWN = 12


class RankingFilters(UsageFilters):
    by = forms.ChoiceField(
        label=_("Rank by"), choices=list(MEASURE_LABELS.items()), initial="failures", required=False
    )


@requires(Permission.READ)
def bad_actors(request: FleetRequest) -> HttpResponse:
    filters = RankingFilters(request)
    stale, measure = freshness(filters.selection).stale, Measure(filters.value("by") or Measure.FAILURES)
    usage = filters.usage()
    ranking = rank_vehicles(usage, measure)
    context = {
        "title": _("Bad actors"),
        "lead": _("Vehicles that do worse than their like by more than chance explains, and repeat repairs."),
        "filters": filters,
        "stale": stale,
        "content": [
            *([_verdict(ranking), filters.left_out(usage), _chart(ranking, measure)] if ranking else []),
            filters.assumed(),
            vehicles_table(ranking, measure),
            systems_table(usage, measure, lambda system: filters.failures_url(system=system)),
            repeats_table(RepeatRepairs(filters.selection)),
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


def _verdict(ranking: Ranking) -> kit.Notice:
    codes = [each.vehicle for each in ranking.standing_out()]
    if not codes:
        [first] = ranking[:1]
        text = _("No vehicle does much worse than the fleet by more than chance explains.")
        if ranking.by_model:
            text = _("No vehicle does worse than its model by more than chance explains.")
        if first.lower <= 1:
            return kit.Notice(text, "good")
        nearest = _("The worst is %(code)s, at %(ratio)s times the average.")
        return kit.Notice(
            f"{nearest % {'code': first.vehicle, 'ratio': format_number(first.ratio, 2)}} {text}"
        )
    if ranking.by_model:
        words = ngettext(
            "%(count)s vehicle does worse than its model by more than chance explains: %(codes)s.",
            "%(count)s vehicles do worse than their model by more than chance explains: %(codes)s.",
            len(codes),
        )
    else:
        words = ngettext(
            "%(count)s vehicle does worse than the fleet by more than chance explains: %(codes)s.",
            "%(count)s vehicles do worse than the fleet by more than chance explains: %(codes)s.",
            len(codes),
        )
    named = ", ".join(codes[:MOST_NAMED] + ["…"] * (len(codes) > MOST_NAMED))
    return kit.Notice(words % {"count": format_number(len(codes), 0), "codes": named}, "warn")


def _chart(ranking: Ranking, measure: Measure) -> kit.Chart:
    worst = ranking[:MOST_DRAWN]
    codes = [each.vehicle for each in worst]
    ratio, lower, upper = ([getattr(each, name) for each in worst] for name in ("ratio", "lower", "upper"))
    plain = [each.total / each.expected if each.expected else None for each in worst]
    period = period_query(ranking.usage.selection)
    links = [reverse("vehicle-detail", args=[each.vehicle_id], query=period) for each in worst]
    title = _("%(measure)s compared with the fleet's average")
    if ranking.by_model:
        title = _("%(measure)s compared with the model's average")
    return kit.Chart(
        "worst",
        title % {"measure": MEASURE_LABELS[measure]},
        [
            kit.Points(_("Adjusted for chance"), codes, ratio, lower=lower, upper=upper, links=links),
            kit.Points(_("As counted"), codes, plain, symbol="circle-open", colour="muted"),
        ],
        x=kit.Axis(_("Vehicle"), "text"),
        y=kit.Axis(_("Ratio to the average rate")),
        references=[kit.Reference("", y=1)] if worst else [],
        horizontal=True,
        caveats=ranking.caveats,
        height=110 + 22 * len(worst),
        note=_(
            "The less a vehicle has run, the more its estimate is adjusted toward the average. "
            "Error bars show 90 % confidence intervals."
        ),
    )
