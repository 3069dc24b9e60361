"""A component's two pages: its life, and when to replace it."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fleet.features.jobs.caveats import observation_assumed
from fleet.features.jobs.models import Supplier
from fleet.features.parts.forms import COSTS, CostsForm
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import PATTERN_SENTENCES, ComponentLife, Remedy, meter_of
from fleet.features.parts.selectors.lives import PartLog
from fleet.features.parts.selectors.replacement import Advice, advise
from fleet.features.parts.services import set_replacement_costs
from fleet.features.parts.views import life as life_parts
from fleet.features.parts.views import lives, replacement
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.platform.registry import Registry
from fleet.results.freshness import freshness
from fleet.results.layers import BY_DAYS
from fleet.ui import kit
from fleet.ui.engine_text import translated
from reliability_core.catalogue import LAW_LABELS
from reliability_core.operations.lives import Use

_ORIGINAL = [
    ("", _("As set for the component")),
    ("true", _("As old as the vehicle")),
    ("false", _("Of unknown age")),
]


class LifeFilters(kit.Filters):
    law = forms.ChoiceField(
        label=_("Life distribution"),
        choices=lambda: [(law, translated(label)) for law, label in LAW_LABELS.items()],
        initial="weibull",
        required=False,
    )
    assume_original = forms.ChoiceField(label=_("Undated first parts"), choices=_ORIGINAL, required=False)

    def __init__(self, request: FleetRequest, pk: int) -> None:
        self.component = get_object_or_404(Component, pk=pk)
        self.log = PartLog([pk])
        super().__init__(request, period="all")
        if self._has_suppliers():
            self.fields["supplier"] = kit.NameField(_("Supplier"), Supplier.objects.all(), _("All suppliers"))
        self.law_name: str = self.value("law") or "weibull"
        self.stale = freshness(self.selection).stale

    def _has_suppliers(self) -> bool:
        pages = (*self.log.pages.values(), *self.log.fittings.values())
        return any(rows["supplier"].any() for rows in pages)

    @property
    def meter(self) -> str:
        return self.value("meter") or meter_of(self.log.lines(self.component.pk), super().meter)

    @cached_property
    def life(self) -> ComponentLife:
        assumed = {"true": True, "false": False}.get(self.value("assume_original"))
        supplier_id = getattr(self.value("supplier"), "pk", None)
        return ComponentLife(self.selection, self.component, assumed, log=self.log, supplier_id=supplier_id)

    def own_url(self, name: str, **changes: Any) -> str:
        own = {field: self.value(field) for field in ("law", "assume_original", "supplier")}
        return self.url(name, self.component.pk, **own | changes)


# Higher features add to these pages in their `sections`.
Extensions = Registry[Callable[[LifeFilters], Iterable[Any]]]
COMPONENT_ACTIONS: Extensions = Registry("sections")  # labels and addresses, on both pages
LIFE_SECTIONS: Extensions = Registry("sections")
REPLACEMENT_NOTICES: Extensions = Registry("sections")


def _added(extensions: Extensions, filters: LifeFilters) -> list[Any]:
    return [item for extension in extensions.values() for item in extension(filters)]


@requires(Permission.READ)
def component_detail(request: FleetRequest, pk: int) -> HttpResponse:
    filters = LifeFilters(request, pk)
    life, law = filters.life, filters.law_name
    content: list[Any] = []
    if fit := life.fitted(law).fit:
        content += [kit.Notice(translated(caveat.message), "warn") for caveat in fit.caveats]
        content.append(
            kit.Grid([life_parts.probability_chart(life, fit), life_parts.survival_chart(life, fit)])
        )
    elif life.failures:
        content.append(life_parts.survival_chart(life, None))
    content += [
        life_parts.rebuilds_table(life),
        life_parts.laws_table(life, lambda name: filters.own_url("component-detail", law=name)),
        lives.used_table(life),
        lives.left_out_table(life),
        *_added(LIFE_SECTIONS, filters),
    ]
    return _page(filters, "component-detail", advise(life, law), content)


@requires(Permission.READ)
def component_replacement(request: FleetRequest, pk: int) -> HttpResponse:
    filters = LifeFilters(request, pk)
    life, law = filters.life, filters.law_name
    form = CostsForm(
        request.GET,
        life.component,
        kit.units_of(request).on(filters.meter),
        merges=request.actor.manages_whole_fleet,
    )
    advice = advise(
        life, law, planned_cost=form.value("planned_cost"), failure_cost=form.value("failure_cost")
    )
    fit = life.fitted(law).fit
    stretch = form.value("stretch") or replacement.usual_stretch(life, fit)
    content = [
        kit.Grid([replacement.cost_chart(life, advice), form.card(request, life.component, advice, stretch)]),
        lives.running_table(life, fit, advice, stretch),
    ]
    return _page(filters, "component-replacement", advice, content)


@requires(Permission.MANAGE)
@require_POST
def save_costs(request: FleetRequest, pk: int) -> HttpResponse:
    component = get_object_or_404(Component, pk=pk)
    request.actor.require_whole_fleet()
    data, query = request.POST.copy(), request.GET.copy()
    for name in ("stretch", *COSTS) if "calculate" in data else ("stretch",):
        if typed := data.get(name):
            query[name] = typed
    url = reverse("component-replacement", args=[pk], query=query)
    if "calculate" in data:
        return redirect(url)
    for name in COSTS:
        if "reset" in data:
            data[name] = ""
        elif "save" in data and not data.get(name):  # an empty box stands for the value that applies
            data[name] = str(getattr(component, name) or "")
    form = CostsForm(data, component, kit.units_of(request), merges=True)
    del form.fields["stretch"]
    if not form.is_valid():
        context = {
            "title": _("Costs of %(name)s") % {"name": component.name},
            "form": form,
            "cancel_url": url,
        }
        return render(request, "ui/form_page.html", context)
    costs = form.cleaned_data
    set_replacement_costs(component, request.actor, **costs)
    saved = any(costs.values())
    messages.success(
        request, _("The costs are saved.") if saved else _("The costs now come from the records.")
    )
    return redirect(url)


def _page(filters: LifeFilters, name: str, advice: Advice, content: list[Any]) -> HttpResponse:
    life, request = filters.life, filters.request
    fitted, on_life = life.fitted(filters.law_name), name == "component-detail"
    tabs = [
        (label, filters.own_url(each), each == name)
        for each, label in (("component-detail", _("Life")), ("component-replacement", _("When to replace")))
    ]
    if not on_life:
        verdicts = [replacement.verdict(life, advice), *_added(REPLACEMENT_NOTICES, filters)]
        cards = replacement.cards(life, advice)
    else:
        link = (_("When to replace it"), tabs[1][1])
        verdicts = [kit.Notice(PATTERN_SENTENCES[life.pattern], link=link)] if life.pattern else []
        cards = life_parts.cards(life, fitted)
    context = {
        "title": life.component.name,
        "tab": tabs[0 if on_life else 1][0],
        "crumbs": [(_("Component life"), reverse("component-list"))],
        "actions": _added(COMPONENT_ACTIONS, filters),
        "filters": [kit.Tabs(tabs), filters],
        "stale": filters.stale,
        "content": [
            _shortfall(filters, name),
            *verdicts,
            None if fitted.fit else _no_fit(filters, translated(fitted.reason)),
            *(kit.Notice(note, "warn") for note in life.notes),
            _assumed(filters),
            cards,
            *content,
        ],
    }
    return kit.render_page(request, "ui/page.html", context)


def _shortfall(filters: LifeFilters, name: str) -> kit.Notice | None:
    if (shortfall := filters.life.shortfall) is None:
        return None
    links = {
        Remedy.DAYS: (_("Count ages in days"), filters.own_url(name, meter=BY_DAYS)),
        Remedy.ASSUME_ORIGINAL: (
            _("Take the first parts to be as old as their vehicles"),
            filters.own_url(name, assume_original="true"),
        ),
    }
    listed = (_("The lives left out"), filters.own_url("component-detail") + "#left-out")
    return kit.Notice(shortfall.message, "warn", links.get(shortfall.remedy, listed))


def _assumed(filters: LifeFilters) -> kit.Notice | None:
    sentences = observation_assumed(filters.selection)
    if filters.meter == BY_DAYS and not filters.value("meter"):
        days = _("Ages are in days, because meter readings cover few or none of the replacements.")
        sentences = [str(days), *sentences]
    return kit.Notice(" ".join(sentences)) if sentences else None


def _no_fit(filters: LifeFilters, reason: str) -> kit.Notice:
    life, link = filters.life, None
    if life.counts[Use.UNKNOWN_AGE] and not life.assume_original and not life.shortfall:
        url = filters.own_url("component-detail", assume_original="true")
        link = (_("Take the first parts to be as old as their vehicles"), url)
    return kit.Notice(_("No life distribution is fitted. %(reason)s") % {"reason": reason}, "warn", link)
