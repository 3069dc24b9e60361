"""Which targets apply to a selection."""

from typing import NamedTuple

from fleet.features.alerts.models import Target


class Targets(NamedTuple):
    alpha_t: float | None = None
    alpha_b: float | None = None


class TargetIndex:
    def __init__(self) -> None:
        rows = Target.objects.values_list("depot", "alpha_t", "alpha_b")
        self.own: dict[int | None, Targets] = {row[0]: Targets(*row[1:]) for row in rows}

    def of(self, depot_ids: frozenset[int] | None) -> Targets:
        """A depot without a target takes the fleet's. So do several depots, unless they share one."""
        fleet = self.own.get(None, Targets())

        def share(name: str) -> float | None:
            default: float | None = getattr(fleet, name)
            each = {getattr(self.own.get(pk, fleet), name) or default for pk in depot_ids or ()}
            return each.pop() if len(each) == 1 else default

        return Targets(*map(share, Targets._fields))
