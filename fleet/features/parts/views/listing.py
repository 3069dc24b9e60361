"""Which parts cost the most, and what their lives say."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from fleet.features.parts.selectors.costs import ComponentCost, component_costs
from fleet.features.parts.selectors.life import PATTERN_LABELS
from fleet.features.parts.selectors.replacement import Verdict
from fleet.features.parts.views.life import PATTERN_TONES, rounded
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit

MOST_BARS = 12
PAGE_SIZE = 20


@requires(Permission.READ)
def component_list(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request)
    stale = freshness(filters.selection).stale
    costs = component_costs(filters.selection, filters.value("meter"))
    nothing = kit.Empty(
        _("No component is named yet"),
        _("Name the component on a job's part lines, and mark it as replaced. Its lives then appear here."),
    )
    context = {
        "title": _("Component life"),
        "lead": _("Which parts cost the most, how long they last, and when to replace them."),
        "filters": filters,
        "stale": stale,
        "content": [_chart(filters, costs), _table(filters, costs)] if costs else [nothing],
    }
    return kit.render_page(request, "ui/page.html", context)


def _url(filters: kit.Filters, row: ComponentCost, name: str = "component-detail") -> str:
    return filters.url(name, row.component.pk, period=None, **{"from": None, "to": None})


def _chart(filters: kit.Filters, costs: list[ComponentCost]) -> kit.Chart:
    priced = any(row.cost for row in costs)
    rows = [row for row in costs if (row.cost if priced else row.failures)][:MOST_BARS]
    label = _("Cost") if priced else _("Failures")
    bars = kit.Bars(
        label,
        [row.component.name for row in rows],
        [row.cost if priced else row.failures for row in rows],
        links=[_url(filters, row) for row in rows],
    )
    return kit.Chart(
        "dearest",
        _("The parts that cost the most") if priced else _("The parts that fail the most"),
        [bars],
        x=kit.Axis(_("Component"), "text"),
        y=kit.Axis(label, "money" if priced else "integer"),
        horizontal=True,
        height=90 + 24 * len(rows),
        note=_("The job lines of the period that name each component."),
        empty=_("No job in this period names a component."),
    )


def _table(filters: kit.Filters, costs: list[ComponentCost]) -> kit.Table:
    total = sum(row.cost or 0 for row in costs)

    def b10(row: ComponentCost) -> float | None:
        fit = row.life.fitted().fit
        return rounded(fit.b10_life, row.life) if fit else None

    def left_out(row: ComponentCost) -> str | None:
        shortfall = row.life.shortfall
        return _("%(left_out)d of %(recorded)d failures") % vars(shortfall) if shortfall else None

    def advice(row: ComponentCost) -> str:
        if best := row.advice.best:
            units = kit.units_of(filters.request).on(row.life.selection.meter)
            age = kit.format_value(rounded(best.best_age, row.life), "distance", units)
            return _("At %(age)s") % {"age": age}
        words = {Verdict.NO_FIT: "", Verdict.NO_COSTS: _("Enter the costs")}
        return words.get(row.advice.verdict, _("On failure or condition"))

    return kit.Table(
        "components",
        _("Components"),
        [
            kit.Column(
                "name",
                _("Component"),
                value=lambda row: row.component.name,
                link=lambda row: _url(filters, row),
            ),
            kit.Column("cost", _("Cost"), "money"),
            kit.Column(
                "share",
                _("Share"),
                "share",
                value=lambda row: row.cost / total if row.cost is not None and total > 0 else None,
                digits=0,
                missing="",
                wide_only=True,
                optional=True,
            ),
            kit.Column("failures", _("Failures"), "integer", wide_only=True),
            kit.Column("planned", _("Planned"), "integer", wide_only=True),
            kit.Column(
                "left_out",
                _("Left out of the fit"),
                "badge",
                value=left_out,
                tone=lambda row: "warn",
                link=lambda row: _url(filters, row),
                missing="",
            ),
            kit.Column(
                "remedy",
                _("Remedy"),
                value=lambda row: row.life.shortfall and row.life.shortfall.message,
                missing="",
                export_only=True,
            ),
            kit.Column(
                "pattern",
                _("Pattern"),
                "badge",
                value=lambda row: PATTERN_LABELS.get(row.life.pattern),
                tone=lambda row: PATTERN_TONES.get(row.life.pattern, ""),
                missing=_("too few failures of known age"),
                wide_only=True,
            ),
            kit.Column(
                "b10",
                _("B10 life"),
                "distance",
                value=b10,
                meter=lambda row: row.life.selection.meter,
                wide_only=True,
                nowrap=True,
            ),
            kit.Column(
                "advice",
                _("Replace"),
                value=advice,
                link=lambda row: _url(filters, row, "component-replacement"),
            ),
        ],
        costs,
        page_size=PAGE_SIZE,
        note=_(
            "Cost, failures and planned replacements are of the period; the rest uses all history up to "
            "its end. The B10 life is the age by which a tenth have failed. Where a fit leaves out most "
            "failures, its figures may mislead: open the component for the remedy."
        ),
    )
