"""The checks of codes, names and positions, with their remedies."""

from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks.columns import VEHICLE, WHEN
from fleet.features.health.selectors import duplicates, impact
from fleet.features.health.services import remedies
from fleet.features.health.views.sections import Check, Remedy
from fleet.features.parts import findings
from fleet.features.parts.findings import Misplaced
from fleet.platform.access import Actor
from fleet.ui import kit
from fleet.ui.history import kind_label


def _position_field(found: Misplaced) -> forms.Field:
    by_id = {str(each.pk if each else 0): each for each in found.usual}
    choices = [(pk, each or _("no position")) for pk, each in by_id.items()]
    choices = choices if len(choices) == 1 else [("", _("Choose")), *choices]
    return forms.TypedChoiceField(label=_("Position"), choices=choices, coerce=by_id.get)


def _place(found: Misplaced, actor: Actor, position: Any) -> None:
    remedies.place_part(found.record_id, found.component_id, actor, former=found.position, position=position)


def _duplicates(
    name: str, title: Any, effect: Any, find: Any, *first_columns: kit.Column, weigh: Any
) -> Check:
    def merge_url(pair: duplicates.Pair) -> str:
        return reverse("merge", query={"kind": pair.kind, "first": pair.first, "second": pair.second})

    columns = [kit.Column("first", _("One")), kit.Column("second", _("The other"))]
    return Check(
        name,
        title,
        effect,
        find,
        [*first_columns, *columns, kit.Column("reason", _("Why"))],
        weigh=weigh,
        link=(_("Merge…"), merge_url),
        dismissal=_("They differ"),
        whole_fleet=True,
    )


VEHICLES = _duplicates(
    "vehicles",
    _("Vehicles entered twice"),
    _("A vehicle under two codes counts twice, and each half lacks the other's distance and repairs."),
    duplicates.duplicate_vehicles,
    weigh=impact.of_vehicle_pairs,
)

NAMES = _duplicates(
    "names",
    _("Names that look alike"),
    _("Two spellings split one system's failures, or one part's lives, in two."),
    duplicates.duplicate_names,
    kit.Column("kind", _("List"), value=lambda pair: kind_label(pair.kind)),
    weigh=impact.of_name_pairs,
)

POSITIONS = Check(
    "positions",
    _("Blank or rare positions"),
    _(
        "A replacement or measurement without its position is left out of the part's lives, and a"
        " misspelt position adds a part that never fails to every vehicle of the model."
    ),
    findings.doubtful_positions,
    [
        VEHICLE,
        WHEN,
        kit.Column("part", _("Part")),
        kit.Column(
            "position",
            _("Position"),
            value=lambda row: row.position and row.position.name,
            missing=_("blank"),
        ),
    ],
    [Remedy("place", _("Set"), _place, field=_position_field)],
    dismissal=_("Leave it"),
    weigh=impact.of_positions,
)
