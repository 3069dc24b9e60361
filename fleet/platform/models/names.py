"""Names that are created on first use."""

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.models.fields import text_field
from fleet.platform.text import fold


def find_twin(candidates: models.QuerySet[Any], field: str, text: str) -> str | None:
    """The stored text that equals this one, else the oldest that differs only in case, spacing or form."""
    stored, folded = list(candidates.order_by("pk").values_list(field, flat=True)), fold(text)
    return text if text in stored else next((each for each in stored if fold(each) == folded), None)


def refuse_twin(named: Any, field: str, **among: Any) -> None:
    """Refuses a new or changed name that another has in any spelling. Stored twins stay editable."""
    text, stored = getattr(named, field), type(named)._default_manager
    if not text or (named.pk and stored.filter(pk=named.pk, **{field: text}).exists()):
        return
    if twin := find_twin(stored.exclude(pk=named.pk).filter(**among), field, text):
        message = _("“%(twin)s” exists already. Letter case and spacing do not make a different one.")
        raise ValidationError({field: ValidationError(message, params={"twin": twin})})


class Named(models.Model):
    name = text_field(_("name"), unique=True)

    unknown_message: ClassVar[Any] = ""  # set where a name is refused instead of created

    class Meta:
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def defaults_for(cls, name: str) -> dict[str, Any]:
        """The other fields of one that is created on first use."""
        return {}


class Depot(Named):
    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("depot"), _("depots")


class VehicleModel(Named):
    class Meta(Named.Meta):
        verbose_name, verbose_name_plural = _("vehicle model"), _("vehicle models")


class VehicleClass(Named):
    class Meta(Named.Meta):
        verbose_name = _("vehicle class")
        verbose_name_plural = _("vehicle classes")
