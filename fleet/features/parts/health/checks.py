"""The check of positions, and what a merge does to components."""

from typing import Any

from django import forms
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from fleet.features.health.checks import VEHICLE, WHEN, Check, Remedy, register_check
from fleet.features.health.selectors.duplicates import Mergeable, register_mergeable
from fleet.features.health.selectors.impact import ranked
from fleet.features.health.services.merges import AFTER_MERGE
from fleet.features.health.services.remedies import lock_record
from fleet.features.jobs.models import Job, JobLine
from fleet.features.parts.health.findings import (
    POSITIONED_RECORDS,
    Misplaced,
    PositionedRecords,
    doubtful_positions,
)
from fleet.features.parts.layers import PARTS
from fleet.features.parts.models import Component, Fitment, Position
from fleet.platform.access import Actor
from fleet.platform.models.names import VehicleModel
from fleet.platform.models.origins import Origin
from fleet.records.services import save_record
from fleet.ui import kit


def _position_field(found: Misplaced) -> forms.Field:
    by_id = {str(each.pk if each else 0): each for each in found.usual}
    choices = [(pk, each or _("no position")) for pk, each in by_id.items()]
    choices = choices if len(choices) == 1 else [("", _("Choose")), *choices]
    return forms.TypedChoiceField(label=_("Position"), choices=choices, coerce=by_id.get)


@transaction.atomic
def _set_line_position(found: Misplaced, actor: Actor, position: Position | None) -> None:
    """Of the job's lines for the component at the doubtful position, the first."""
    job, former = lock_record(Job, found.record_id, actor), found.position
    lines = list(job.lines.all())
    for line in lines:
        if line.component_id == found.component_id and line.position == former and (former or line.replaced):
            line.position = position
            break
    save_record(job, actor, lines=lines)


def _after_merge(duplicate: Any, kept: Any, actor: Actor, origin: Origin) -> None:
    if isinstance(kept, Component) and duplicate.assume_original:
        kept.assume_original = True
        save_record(kept, actor, origin=origin)
    if isinstance(kept, Component | Position | VehicleModel):  # two fitments may have become the same
        places = list(Fitment.objects.order_by("-pk").values_list("pk", "component", "model", "position"))
        first = {tuple(place): pk for pk, *place in places}
        Fitment.objects.filter(pk__in={pk for pk, *_place in places} - set(first.values())).delete()


AFTER_MERGE.add("components", _after_merge)
register_mergeable(Mergeable("components", Component, used_in=(JobLine, "component")), order=30)
register_mergeable(Mergeable("positions", Position, used_in=(JobLine, "position")), order=60)
POSITIONED_RECORDS.add(
    "jobs", PositionedRecords(("failures", "maintenance"), Component, PARTS, "job", _set_line_position)
)


register_check(
    Check(
        "positions",
        _("Blank or rare positions"),
        _(
            "A replacement or measurement with a blank or misspelt position is not counted with the part that"
            " it was meant for, so that part's life comes out too long."
        ),
        doubtful_positions,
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
        [
            Remedy(
                "place",
                _("Set"),
                lambda found, *args: found.source.set_position(found, *args),
                field=_position_field,
            )
        ],
        dismissal=_("Leave it"),
        rank=lambda survey, found: ranked(found, lambda _each: survey.days_per_job),
    ),
    order=90,
)
