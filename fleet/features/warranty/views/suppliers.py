"""Which supplier's parts last longer and cost less."""

from typing import Any

import numpy as np
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from fleet.features.parts.layers import FITTINGS, PARTS
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import CONFIDENCE, ComponentLife
from fleet.features.parts.views.detail import LifeFilters
from fleet.features.warranty.selectors.suppliers import Supplied, SupplierComparison, bounded
from fleet.features.warranty.wording import verdicts
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results import result_store
from fleet.results.freshness import freshness
from fleet.results.selection import Selection
from fleet.ui import kit
from fleet.ui.formats import Kind
from fleet.ui.kit.filters import SHARED

CURVES, POINTS = 6, 60


@requires(Permission.READ)
def supplier_list(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter"])
    stale, counts = freshness(filters.selection).stale, _suppliers_by_component(filters.selection)
    rows = [
        {"pk": each.pk, "name": each.name, "suppliers": counts[each.pk]}
        for each in Component.objects.filter(pk__in=counts)
    ]
    table = kit.Table(
        "components",
        _("Components with a supplier"),
        [
            kit.Column(
                "name", _("Component"), link=lambda row: filters.url("component-suppliers", row["pk"])
            ),
            kit.Column("suppliers", _("Suppliers"), "integer"),
        ],
        rows,
        sortable=True,
        sort="-suppliers",
        empty=_("No replaced part or serial unit names its supplier yet. Fill in the column “supplier”."),
        more=(_("Spending by supplier"), filters.url("costs", by="supplier")),
    )
    context = {
        "title": _("Suppliers"),
        "lead": _("Choose a component to compare its suppliers by life and by cost."),
        "filters": filters,
        "stale": stale,
        "content": [table],
    }
    return kit.render_page(request, "ui/page.html", context)


def _suppliers_by_component(selection: Selection) -> dict[int, int]:
    found: dict[int, set[int]] = {}
    for layer in (PARTS, FITTINGS):
        for pk, rows in result_store.read_pages(layer, None).items():
            named = rows.compress(rows["supplier"] > 0)
            chosen = selection.covers(named) & (named["replaced"] if layer is PARTS else True)
            found.setdefault(pk, set()).update(np.unique(named["supplier"][chosen]).tolist())
    return {pk: len(suppliers) for pk, suppliers in found.items() if suppliers}


@requires(Permission.READ)
def component_suppliers(request: FleetRequest, pk: int) -> HttpResponse:
    filters = LifeFilters(request, pk)
    filters.fields = {name: field for name, field in filters.fields.items() if name in SHARED}
    life = ComponentLife(filters.selection, filters.component, log=filters.log)
    comparison, units = SupplierComparison(life), kit.units_of(request)
    context = {
        "title": _("Suppliers of %(component)s") % {"component": filters.component},
        "crumbs": [(_("Suppliers"), reverse("supplier-list"))],
        "actions": [(_("Component life"), filters.url("component-detail", pk))],
        "filters": filters,
        "stale": filters.stale,
        "content": [
            *(
                kit.Notice(text, "good" if differs else "info")
                for text, differs in verdicts(comparison, units)
            ),
            _table(comparison, units.on(comparison.meter)),
            _survival_chart(filters, comparison),
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


def _with_bounds(name: str, label: str, kind: Kind, units: kit.Units) -> list[kit.Column]:
    def part(at: int) -> Any:
        return lambda row: bounded(getattr(row, name))[at]

    def interval(row: Supplied) -> str | None:
        ends = bounded(getattr(row, name))[1:]
        texts = (kit.format_value(end, kind, units, with_unit=False) for end in ends)
        return None if ends[0] is None else " – ".join(texts)

    labels = _("%(figure)s, lower bound"), _("%(figure)s, upper bound")
    return [
        kit.Column(name, label, kind, value=part(0)),
        kit.Column(
            f"{name}_bounds",
            _("90 % bounds"),
            "number",
            value=interval,
            missing="",
            page_only=True,
            wide_only=True,
            nowrap=True,
        ),
        *(
            kit.Column(f"{name}_{at}", each % {"figure": label}, kind, value=part(at), export_only=True)
            for at, each in enumerate(labels, 1)
        ),
    ]


def _table(comparison: SupplierComparison, units: kit.Units) -> kit.Table:
    count = comparison.without_supplier
    unnamed = ngettext("%(count)d life names no supplier.", "%(count)d lives name no supplier.", count)
    return kit.Table(
        "suppliers",
        _("Life and cost"),
        [
            kit.Column("name", _("Supplier")),
            kit.Column("parts", _("Parts"), "integer", wide_only=True),
            kit.Column("failures", pgettext("number that failed", "Failed"), "integer"),
            kit.Column("replaced", _("Replaced"), "integer", wide_only=True),
            *_with_bounds("life", _("Mean life"), "distance", units),
            kit.Column(
                "price", _("Mean cost"), "money", value=lambda row: bounded(row.price)[0], wide_only=True
            ),
            *_with_bounds("cost_rate", _("Cost rate"), "money_rate", units),
        ],
        comparison.suppliers,
        note=_(
            "The cost rate is the unit's price, or the cost of the line that fitted the part, over the mean "
            "use until it is replaced for any reason. The ratios above have 95 % confidence intervals. "
            "If the "
            "suppliers serve different models, choose one model."
        ),
        caveats=[unnamed % {"count": count}] if count else [],
        empty=_("No life of this component names its supplier."),
        meter=comparison.meter,
    )


def _survival_chart(filters: LifeFilters, comparison: SupplierComparison) -> kit.Chart | None:
    fitted = sorted((each for each in comparison.suppliers if each.life), key=lambda each: -each.parts)[
        :CURVES
    ]
    lines = []
    for each in fitted:
        life = ComponentLife(
            filters.selection, filters.component, log=filters.log, supplier_id=each.supplier_id, rebuilt=False
        )
        if fit := life.fitted().fit:
            ages = np.linspace(0, comparison.lives[each.supplier_id]["age"].max(), POINTS + 1)[1:]
            lower, upper = fit.estimate.reliability_bounds(ages, CONFIDENCE)
            lines.append(
                kit.Line(each.name, ages, np.exp(fit.law.log_reliability(ages)), lower=lower, upper=upper)
            )
    if not lines:
        return None
    return kit.Chart(
        "survival",
        _("Share that has not failed"),
        lines,
        x=kit.Axis(_("Age"), "distance", from_zero=True),
        y=kit.Axis(_("Not failed"), "share", from_zero=True),
        note=_("Weibull fits with 90 % confidence bands, up to each supplier's oldest part."),
        meter=comparison.meter,
        wide=True,
    )
