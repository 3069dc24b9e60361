"""Money in the database. It is stored as given, and added up by the rule of `reliability_core.money`."""

from typing import Any

from django.db import models
from django.db.models import F, Sum
from django.db.models.functions import Abs, Floor, Sign

from fleet.platform.models.fields import check_not_negative, check_number
from reliability_core.money import HALF_CENT

MONEY_FIELDS = frozenset({"cost", "amount", "price", "purchase_price", "sale_price", "downtime_day_price"})


def price_field(label: Any, **options: Any) -> "models.FloatField[float | None, float | None]":
    checks = [check_number, check_not_negative]
    return models.FloatField(label, null=True, blank=True, validators=checks, **options)


def money_sum(field: str, **options: Any) -> Any:
    """Instead of `Sum`, whose last digits depend on the order of the rows."""
    cents = Sign(F(field)) * Floor(Abs(F(field)) * 100.0 + HALF_CENT)
    return Sum(cents, output_field=models.FloatField(), **options) / 100.0
