"""The fields that replies have in common, and their description in the schema."""

from typing import Any

from rest_framework import serializers

from fleet.results.freshness import freshness
from fleet.results.layers import FIGURE_METERS
from fleet.results.selection import Selection


class Computed(serializers.Serializer[Any]):
    """Describes a reply in the schema. Subclass it, and merge in `computed(selection)`."""

    computed_at = serializers.DateTimeField(allow_null=True)
    stale = serializers.BooleanField(help_text="Records have changed, and the figures are being updated.")


def computed(selection: Selection) -> dict[str, Any]:
    """Call it before reading the figures."""
    return dict(vars(freshness(selection)))


def number(help_text: str | None = None, *, required: bool = True) -> serializers.FloatField:
    """Describes a figure, which is null for "no data"."""
    return serializers.FloatField(allow_null=True, required=required, help_text=help_text)


def count(help_text: str | None = None) -> serializers.IntegerField:
    """Describes a whole number, which is null for "no data"."""
    return serializers.IntegerField(allow_null=True, help_text=help_text)


def missing_field(help_text: str = "What the answer lacks, and why.") -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


def no_next_page() -> serializers.CharField:
    return serializers.CharField(allow_null=True, help_text="Always null: the list is whole.")


class MeterKeys(serializers.Serializer[Any]):
    """Describes a reply in which each key with `km` in it reads `hours` or `days` on that meter."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in [name for name in fields if "km" in name.split("_")]:
            fields[name].required = False
            for meter in FIGURE_METERS[1:]:
                fields[name.replace("km", meter)] = number(f"`{name}` with `meter={meter}`.", required=False)
        return fields
