"""Model fields that carry the rules shared by every entry point."""

import math
import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from fleet.platform.times import check_year

LARGEST_NUMBER = 1e12
NAME_LENGTH = 200
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Meter(models.TextChoices):
    KM = "km", _("odometer")
    HOURS = "hours", _("engine hours")


def check_number(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError(_("Enter a finite number."))
    if abs(value) > LARGEST_NUMBER:
        raise ValidationError(_("This number is too large."))


def check_not_negative(value: float) -> None:
    if value < 0:
        raise ValidationError(_("This cannot be negative."))


def check_text(value: str) -> None:
    if _UNSTORABLE.search(value):
        raise ValidationError(_("This text holds a character that cannot be stored."))


def text_field(label: Any, max_length: int = NAME_LENGTH, **options: Any) -> "models.CharField[str, str]":
    return models.CharField(label, max_length=max_length, validators=[check_text], **options)


def long_text_field(label: Any) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, validators=[check_text])


def meter_field(label: Any) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=[check_number, check_not_negative])


def optional_day_field(label: Any, **options: Any) -> "models.DateField[Any, Any]":
    return models.DateField(label, null=True, blank=True, validators=[check_year], **options)


def meters_not_negative(name: str, *fields: str) -> models.CheckConstraint:
    # PostgreSQL sorts NaN above every number, so the upper bound keeps it out too.
    in_range = [(f"{field}__range", (0, LARGEST_NUMBER)) for field in fields]
    return models.CheckConstraint(name=f"{name}_meters_in_range", condition=models.Q(*in_range))
