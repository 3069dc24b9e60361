"""What the recompute reads of fittings. Parts and wear make their rows from it."""

from fleet.features.units.models import Fitting
from fleet.results.freshness import DRAWS_ON
from fleet.results.queries import RecordTable, Seconds, flag
from fleet.results.rebuild.loading import RECORD_TABLES, record_columns

_Removal = Fitting.Removal

RECORD_TABLES.add(
    "fittings",
    RecordTable(
        Fitting,
        **record_columns("fitted_at"),
        end=(Seconds("removed_at"), "f8"),
        **{name: (name, "i8") for name in ("unit", "position")},
        **{name: (f"unit__{name}", "i8") for name in ("component", "supplier")},
        **{name: (f"unit__{name}", "f8") for name in ("initial_km", "price")},
        rebuilt=("rebuilt", "?"),
        failed=flag(removal__in=[_Removal.FAILED, _Removal.WORN]),
        planned=flag(removal=_Removal.PLANNED),
        moved=flag(removal=_Removal.MOVED),
    ),
)
DRAWS_ON.add(
    "units",
    lambda pk: Fitting.objects.filter(unit__in=Fitting.objects.filter(vehicle=pk).values("unit")),
)
