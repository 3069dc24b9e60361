"""The rules with the parts that they follow, and how one part's figure came about."""

from collections import Counter
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.calculators.forms.form import MethodForm
from fleet.features.calculators.views.browse import method_or_404
from fleet.features.calculators.views.results import report_components
from fleet.features.damage.models import DamageRule
from fleet.features.damage.selectors import PartDamage, calculation_of, part_damages
from fleet.features.damage.views.tables import bounds, is_beyond_sight, parts_table, share_digits
from fleet.platform.access import Permission, present_vehicles, requires
from fleet.platform.middleware import FleetRequest
from fleet.results.freshness import freshness
from fleet.results.selection import select
from fleet.ui import kit


def _managers_url(request: FleetRequest, name: str, *args: int) -> str:
    return reverse(name, args=args) if request.actor.manages_whole_fleet else ""


@requires(Permission.READ)
def damage(request: FleetRequest) -> HttpResponse:
    filters = kit.Filters(request, without=["period", "meter"])
    stale, parts = freshness(filters.selection).stale, part_damages(filters.selection)
    rules = list(DamageRule.objects.select_related("component", "signal").order_by("name"))
    counts = Counter(part.rule.pk for part in parts)
    table = kit.Table(
        "rules",
        _("Rules"),
        [
            kit.Column("name", _("Rule"), link=lambda rule: filters.url("damage-rule", rule.pk)),
            kit.Column("component", _("Component"), value=lambda rule: rule.component.name, wide_only=True),
            kit.Column("signal", _("Signal"), value=lambda rule: rule.signal.name),
            kit.Column("method", _("Method"), value=lambda rule: rule.get_method_display(), wide_only=True),
            kit.Column("parts", _("Parts"), "integer", value=lambda rule: counts[rule.pk]),
        ],
        rules,
        empty=_("No rule ties a signal to a part yet."),
    )
    context = {
        "title": _("Damage from loads"),
        "lead": _(
            "How much of its life each part has used, by its own stress, temperature, oil or vibration."
        ),
        "actions": [(_("Add a rule"), _managers_url(request, "damage-rule-add"))],
        "filters": filters,
        "stale": stale,
        "content": [parts_table(parts, kit.units_of(request)), table] if rules else [table],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.READ)
def rule_detail(request: FleetRequest, pk: int) -> HttpResponse:
    rule, filters = get_object_or_404(DamageRule, pk=pk), kit.Filters(request, without=["period", "meter"])
    stale, parts = freshness(filters.selection).stale, part_damages(filters.selection, pk)
    context = {
        "title": rule.name,
        "lead": _("%(method)s, by the signal “%(signal)s”.")
        % {"method": rule.get_method_display(), "signal": rule.signal},
        "crumbs": [(_("Damage from loads"), reverse("damage"))],
        "actions": [
            (_("Edit"), _managers_url(request, "damage-rule-edit", pk)),
            (_("Inputs and history"), reverse("record-history", args=["damage_rules", pk])),
            (_("Delete"), _managers_url(request, "admin:fleet_damagerule_delete", pk)),
        ],
        "filters": filters,
        "stale": stale,
        "content": [parts_table(parts, kit.units_of(request))],
    }
    return kit.render_page(request, "ui/page.html", context)


@requires(Permission.READ)
def part_detail(request: FleetRequest, pk: int, rule_id: int) -> HttpResponse:
    vehicle = get_object_or_404(present_vehicles(request.actor), pk=pk)
    selection = select(request.actor, vehicle=vehicle.code, fleet=request.fleet)
    stale = freshness(selection).stale
    if not (parts := part_damages(selection, rule_id)):
        raise Http404
    part, rule = parts[0], parts[0].rule
    content: list[Any] = [kit.Notice(part.explanation), _facts(part, kit.units_of(request))]
    if calculation := calculation_of(part):
        form = MethodForm.filled(method_or_404(rule.method), calculation)
        if report := form.calculate():
            said = _(
                "Below is the method's own answer for the samples, gathered into classes or daily means."
            )
            if rule.method == DamageRule.Method.FATIGUE:
                said += " " + _("Its unit of time is an observed hour.")
            content += [kit.Notice(said), *report_components(form, report, False)]
    context = {
        "title": _("%(rule)s on %(vehicle)s") % {"rule": rule.name, "vehicle": vehicle.code},
        "crumbs": [
            (_("Damage from loads"), reverse("damage")),
            (rule.name, reverse("damage-rule", args=[rule.pk])),
        ],
        "actions": [
            (_("Vehicle's page"), reverse("vehicle-detail", args=[pk])),
            (_("The samples"), reverse("vehicle-signals", args=[pk], query={"signal": rule.signal_id})),
        ],
        "stale": stale,
        "content": content,
    }
    return kit.render_page(request, "damage/part.html", context)


def _facts(part: PartDamage, units: kit.Units) -> kit.Facts:
    def shown(value: Any, kind: Any) -> str | None:
        digits = share_digits([value]) if kind == "share" else None
        return None if value is None else kit.format_value(value, kind, units.on(part.meter), digits=digits)

    observed = _("Share of engine hours observed") if part.by_engine_hours else _("Share of time observed")
    return kit.Facts(
        [
            (_("Part"), part.part),
            (_("Summed from"), shown(part.time(part.from_s), "datetime")),
            (_("Latest sample"), shown(part.time(part.last_sample_s), "datetime")),
            (_("Life used, by the samples"), shown(part.life_used, "share")),
            (observed, shown(part.observed_share, "share")),
            (_("Life used, with the time not observed"), shown(part.estimated_life_used, "share")),
            (_("Left"), None if is_beyond_sight(part) else shown(part.left(part.meter)[1], "distance")),
            (_("80 % bounds"), bounds(part, units)),
            (_("Due"), shown(part.due_on, "date")),
        ]
    )
