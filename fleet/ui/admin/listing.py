"""Search, filters and paging that stay quick on millions of rows."""

import re
from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import own_depots
from fleet.platform.bulk import on_postgresql
from fleet.platform.language import names_shown_with
from fleet.platform.models.vehicles import Vehicle

MOST_COUNTED = 10_000
MOST_WORDS = 8


class CappedPaginator(Paginator):
    @cached_property
    def count(self) -> int:
        return int(self.object_list.order_by().values("pk")[:MOST_COUNTED].count())  # type: ignore[attr-defined]

    @property
    def capped(self) -> bool:
        return self.count == MOST_COUNTED


def search_words(text: str) -> list[str]:
    return text.replace("\0", " ")[:200].split()[:MOST_WORDS]


def matching(model: Any, paths: Iterable[str], word: str) -> Q:
    """Related names are searched in their own small tables, so that no large one is joined."""
    condition = Q()
    for path in paths:
        name, _separator, rest = path.partition("__")
        if rest:
            field = model._meta.get_field(name)
            related = field.related_model.objects.filter(matching(field.related_model, [rest], word))
            if field.one_to_many:
                condition |= Q(pk__in=related.values(field.field.name))
            else:
                condition |= Q((f"{name}__in", related.values("pk")))
        elif word.isascii() or on_postgresql():
            condition |= Q((f"{name}__icontains", word))
        else:  # SQLite's LIKE ignores the case of Latin letters only
            condition |= Q((f"{name}__iregex", re.escape(word)))
        if not rest and (standard := names_shown_with(word)):
            condition |= Q((f"{name}__in", standard))
    return condition


def of_every_vehicle(records: Any) -> Any:
    """Changes no result, but lets the database seek in an index that begins with the vehicle."""
    return records.filter(vehicle__in=Vehicle.objects.values("pk"))


class DepotFilter(admin.SimpleListFilter):
    title = _("depot today")
    parameter_name = "at_depot"

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, str]]:
        return [(str(depot.pk), depot.name) for depot in own_depots(request.actor)]

    def queryset(self, request: Any, queryset: Any) -> Any:
        if self.value() is None:
            return queryset
        if self.value() not in dict(self.lookup_choices):
            return queryset.none()
        there = Vehicle.objects.with_depot_on(request.fleet.today).filter(present_depot_id=self.value())
        return queryset.filter(
            **{"pk__in" if queryset.model is Vehicle else "vehicle__in": there.values("pk")}
        )


class PeriodFilter(admin.SimpleListFilter):
    title = _("period")
    parameter_name = "days"

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, Any]]:
        self.time_field = model_admin.kind.time_field
        return [
            ("1", _("Last 24 hours")),
            ("7", _("Last 7 days")),
            ("30", _("Last 30 days")),
            ("365", _("Last 12 months")),
        ]

    def queryset(self, request: Any, queryset: Any) -> Any:
        if (days := self.value()) not in dict(self.lookup_choices):
            return queryset
        since = timezone.now() - timedelta(days=int(str(days)))
        return of_every_vehicle(queryset).filter(**{f"{self.time_field}__gte": since})


class YesNoFilter(admin.SimpleListFilter):
    labels: tuple[Any, Any]

    def condition(self, request: Any, model: Any) -> Q:
        raise NotImplementedError

    def lookups(self, request: Any, model_admin: Any) -> list[tuple[str, Any]]:
        return list(zip(("yes", "no"), self.labels, strict=True))

    def queryset(self, request: Any, queryset: Any) -> Any:
        if self.value() not in ("yes", "no"):
            return queryset
        condition = self.condition(request, queryset.model)
        return queryset.filter(condition if self.value() == "yes" else ~condition)
