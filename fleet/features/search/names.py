"""Finds stored things by their present and former names."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.features.search.sources import Hit, best_named
from fleet.platform.language import shown_name
from fleet.records.lookup import former_names


def former_names_by_id(model: Any) -> defaultdict[int, list[str]]:
    names = defaultdict(list)
    for pk, name in former_names(model).order_by("name").values_list("record_id", "name"):
        names[pk].append(name)
    return names


def formerly(names: list[str]) -> str:
    return _("formerly %(names)s") % {"names": ", ".join(names)} if names else ""


def named_hits(model: Any, text: str, page: str | Callable[[str], str]) -> list[Hit]:
    """For names that all depots share. `page` names the address that takes the id, or makes one of a name."""
    former, rows = former_names_by_id(model), model.objects.values_list("pk", "name")
    found = best_named(text, (((pk, name), [shown_name(name), name, *former[pk]]) for pk, name in rows))
    return [
        Hit(
            shown_name(name), page(name) if callable(page) else reverse(page, args=[pk]), formerly(former[pk])
        )
        for pk, name in found
    ]
