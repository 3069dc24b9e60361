"""One unit's fittings, wear and cost."""

from dataclasses import dataclass

import numpy as np

from fleet.features.parts.layers import PARTS
from fleet.features.parts.selectors.unit_ages import unit_log
from fleet.features.units.kinds import FITTINGS
from fleet.features.units.models import Fitting, Unit
from fleet.features.units.selectors.states import Ages, UnitState
from fleet.features.wear.layers import WEAR_POINTS
from fleet.features.wear.models import Parameter
from fleet.features.wear.points import wear_points
from fleet.platform.access import Actor
from fleet.results import result_store
from fleet.results.layers import Rows
from reliability_core import money
from reliability_core.operations.arrays import group_ends, known


@dataclass(frozen=True)
class FittingUse:
    fitting: Fitting
    use: float | None
    age: float | None  # at its end


class UnitHistory:
    """Records at other depots are left out, unless the unit is on one of the actor's vehicles now."""

    def __init__(self, unit: Unit, state: UnitState, actor: Actor) -> None:
        self.unit, self.actor = unit, actor
        self._depot_ids = None if state.fitting else actor.depot_ids
        self._ages = Ages().by_fitting(unit, state.meter)
        log = unit_log(unit.component_id)
        own = log.rows["unit"] == unit.pk
        self._rows, self._renewed = log.rows.compress(own), log.renewed[own]
        self._last_vehicles = set(self._rows["vehicle"][group_ends(self._renewed)].tolist())  # of its lives

    def fittings(self) -> list[FittingUse]:
        """The latest first. Only those that the actor may read."""
        ages = {int(row["fitting"]): (known(row["use"]), known(row["age"])) for row in self._ages}
        own = FITTINGS.visible_to(self.actor).filter(unit=self.unit).order_by("-fitted_at")
        return [FittingUse(each, *ages.get(each.pk, (None, None))) for each in own]

    @property
    def total_use(self) -> float | None:
        """Over all its fittings, rebuilds or not."""
        return known(self._ages["total"][-1]) if len(self._ages) else None

    @property
    def rebuilds(self) -> int:
        return int(self._rows["rebuilt"].sum())

    def wear_paths(self, parameter: Parameter) -> list[tuple[bool, Rows]]:
        """For each measured life, whether it followed a rebuild, and its points."""
        points = np.concatenate(
            [WEAR_POINTS.new(0), *(wear_points(parameter, pk) for pk in self._last_vehicles)]
        )
        points = self._own(points.compress(np.isin(-points["life"], self._rows["fitting"])))
        firsts = self._rows.compress(self._renewed)
        paths = [(bool(row["rebuilt"]), points.compress(points["life"] == -row["fitting"])) for row in firsts]
        return [(rebuilt, path) for rebuilt, path in paths if len(path)]

    def work_cost(self) -> float | None:
        """The job lines that mended it where it was fitted, and those that fitted it after a rebuild."""
        lines = result_store.read(PARTS, [self.unit.component_id])
        lines = self._own(lines.compress(np.isin(lines["vehicle"], self._rows["vehicle"])))
        chosen = np.zeros(len(lines), bool)
        for row in self._rows:
            here = (lines["vehicle"] == row["vehicle"]) & (lines["position"] == row["position"])
            during = (row["time"] <= lines["time"]) & (lines["time"] < row["end"]) & ~lines["replaced"]
            chosen |= here & (
                during | (row["rebuilt"] & lines["replaced"] & (lines["job"] == row["fitted_by"]))
            )
        return money.total(lines["cost"][chosen & np.isfinite(lines["cost"])].tolist())

    def _own(self, rows: Rows) -> Rows:
        return (
            rows if self._depot_ids is None else rows.compress(np.isin(rows["depot"], list(self._depot_ids)))
        )
