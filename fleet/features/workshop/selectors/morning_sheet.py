"""Who can go out from each depot, against the number that its work takes."""

from dataclasses import dataclass, field

from fleet.features.forecasts.models import VehicleNeed
from fleet.features.workshop.selectors.release_board import Board, Listed, OffLine
from fleet.results.selection import Selection
from reliability_core.operations.states import State


@dataclass
class DepotSheet:
    depot: str | None
    needed: int | None = None
    can_go_out: list[Listed] = field(default_factory=list)  # on the line, and not held back
    cannot: list[OffLine] = field(default_factory=list)
    held: list[Listed] = field(default_factory=list)  # on the line, but not to be released
    idle: int = 0  # of those that cannot: serviceable, and not held back

    @property
    def spare(self) -> int | None:
        """Negative if the depot is short."""
        return None if self.needed is None else len(self.can_go_out) - self.needed


def depot_sheets(board: Board, selection: Selection) -> list[DepotSheet]:
    """A need is for a whole depot, so a choice of model or vehicle has none."""
    sheets: dict[str | None, DepotSheet] = {name: DepotSheet(name) for name in board.depots}
    if selection.model_id is None and selection.vehicle_id is None:
        for depot_id, name, needed in VehicleNeed.objects.values_list("depot", "depot__name", "vehicles"):
            if selection.depot_ids is None or depot_id in selection.depot_ids:
                sheets.setdefault(name, DepotSheet(name)).needed = needed
    for listed in board.on_line:
        sheet = sheets[listed.depot]
        (sheet.held if listed.vehicle_id in board.holds else sheet.can_go_out).append(listed)
    for off in board.off_line:
        sheets[off.depot].cannot.append(off)
        sheets[off.depot].idle += off.state is State.ORGANISATIONAL and off.vehicle_id not in board.holds
    return list(sheets.values())
