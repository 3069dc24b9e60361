"""A merge must not put two units in one place."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.health.services.merges import AFTER_MERGE
from fleet.features.parts.models import Component, Position
from fleet.features.units import overlaps
from fleet.features.units.models import Fitting
from fleet.platform.access import Actor
from fleet.platform.models.origins import Origin
from fleet.platform.models.vehicles import Vehicle

_PATHS = {Vehicle: "vehicle", Position: "position", Component: "unit__component"}


def _refuse_overlaps(_duplicate: Any, kept: Any, actor: Actor, _origin: Origin) -> None:
    if path := _PATHS.get(type(kept)):
        try:
            overlaps.refuse_overlap(list(overlaps.stored(Fitting.objects.filter(**{path: kept}))), actor)
        except ValidationError as error:
            raise ValidationError(" ".join([_("Nothing was merged."), *error.messages])) from None


AFTER_MERGE.add("fittings", _refuse_overlaps)
