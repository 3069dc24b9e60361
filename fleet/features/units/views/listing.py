"""All serial units, with where each is and how old."""

from functools import cache
from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.jobs.models import Supplier
from fleet.features.listings.queries import matching
from fleet.features.units.kinds import UNITS
from fleet.features.units.models import Unit
from fleet.features.units.selectors.places import components_with_units
from fleet.features.units.selectors.states import Ages, Status, UnitState, state_of, with_state
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.ui import kit

STATUS_TONES = {Status.SHELF: "good", Status.FITTED: "info", Status.UNSERVICEABLE: "bad"}


class UnitFilters(kit.Filters):
    status = forms.ChoiceField(label=_("Status"), choices=[("", _("All")), *Status.choices], required=False)

    def __init__(self, request: FleetRequest) -> None:
        super().__init__(request, without=["period", "depot", "model", "meter"])
        self.fields["component"] = kit.NameField(_("Component"), components_with_units(), _("All components"))
        self.fields["supplier"] = kit.NameField(_("Supplier"), Supplier.objects.all(), _("All suppliers"))


def place_text(state: UnitState) -> str:
    if state.fitting:
        return ", ".join(str(each) for each in (state.fitting.vehicle, state.fitting.position) if each)
    return str(_("at another depot")) if state.status is Status.FITTED else ""


@requires(Permission.READ)
def unit_list(request: FleetRequest) -> HttpResponse:
    filters, actor = UnitFilters(request), request.actor
    chosen = {name: value for name in ("component", "supplier") if (value := filters.value(name))}
    units = with_state(UNITS.visible_to(actor).filter(**chosen), actor, filters.selection.now)
    content: list[Any]
    if Unit.objects.exists():
        counts = dict(units.prefetch_related(None).order_by().values_list("status").annotate(Count("pk")))
        status = filters.value("status")
        content = [
            kit.Facts([(each.label, str(counts.get(each, 0))) for each in Status]),
            _table(units.filter(status=status) if status else units),
        ]
    else:
        text = _(
            "Add or import tyres, engines, gearboxes and batteries by serial number, and their age, wear and "
            "cost will follow them from vehicle to vehicle."
        )
        content = [kit.Empty(_("No serial units yet"), text)]
    context = {
        "title": _("Serial units"),
        "lead": _(
            "Where each tyre, engine or gearbox is, and how far it has run since it was new or rebuilt."
        ),
        "actions": [(_("Add a unit"), kit.add_url(actor, "units"))],
        "filters": filters,
        "stale": freshness(filters.selection).stale,
        "content": content,
    }
    return kit.render_page(request, "ui/page.html", context)


def _table(units: Any) -> kit.Table:
    ages = Ages()
    state = cache(lambda unit: state_of(unit, ages))
    return kit.Table(
        "units",
        _("Units"),
        [
            kit.Column(
                "serial",
                _("Serial number"),
                link=lambda unit: reverse("unit-detail", args=[unit.pk]),
                nowrap=True,
            ),
            kit.Column("component__name", _("Component"), wide_only=True),
            kit.Column(
                "status",
                _("Status"),
                "badge",
                value=lambda unit: str(Status(unit.status).label),
                tone=lambda unit: STATUS_TONES.get(unit.status, ""),
                order_by="status",
                wide_only=True,
            ),
            kit.Column(
                "place",
                _("Where"),
                value=lambda unit: place_text(state(unit)) or str(Status(unit.status).label),
                nowrap=True,
                missing="",
                optional=True,
            ),
            kit.Column(
                "age",
                _("Age"),
                "distance",
                value=lambda unit: state(unit).age,
                meter=lambda unit: state(unit).meter,
            ),
            kit.Column("supplier__name", _("Supplier"), missing="", wide_only=True, optional=True),
            kit.Column("price", _("Price"), "money", missing="", wide_only=True, optional=True),
            kit.Column(
                "warranty_until", _("Warranty until"), "date", missing="", wide_only=True, optional=True
            ),
        ],
        units,
        sortable=True,
        sort="serial",
        search=lambda rows, text: matching(rows, text, ("serial",)),
        empty=_("No unit matches."),
    )
