from collections.abc import Iterable, Sequence

from django.utils.translation import gettext_lazy as _

from fleet.features.parts.models import Component, Fitment, Position
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import (
    Column,
    Kind,
    NameList,
    Type,
    register_kind,
    register_names,
)


class ComponentKind(Kind):
    lines_accumulate = True

    def stale_vehicle_ids(self, records: Sequence[Component]) -> Iterable[int]:
        """`assume_original` dates the parts that are measured."""
        measured = Vehicle.objects.filter(
            measurements__parameter__component__in=[each.pk for each in records]
        )
        return measured.order_by().values_list("pk", flat=True).distinct()


register_kind(
    ComponentKind(
        "components",
        Component,
        (Column("name", Type.TEXT, required=True), Column("assume_original", Type.FLAG)),
        key=("name",),
        line_model=Fitment,
        line_columns=(Column("model", Type.NAME), Column("position", Type.NAME)),
    ),
    import_order=30,
)
register_names(NameList("positions", Position, _("Where on a vehicle a part sits.")), order=50)
