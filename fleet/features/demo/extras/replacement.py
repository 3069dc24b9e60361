"""A saved replacement plan. It needs the results, so it follows the first recompute."""

from fleet.features.replacement.selectors.groups import Assumptions
from fleet.features.replacement.selectors.plan import USUAL_YEARS, Planner
from fleet.features.replacement.services import save_plan
from fleet.platform.access import Actor
from fleet.records.models import Change
from fleet.results.selection import select

CAP_STEP = 50_000


def add_replacement_plan(actor: Actor) -> None:
    """Once, so that deleting it stands. Its cap spreads the purchases evenly over the years."""
    if Change.objects.filter(kind="replacement_plans").exists():
        return
    selection = select(actor)
    planner = Planner(selection, Assumptions())
    if (free := planner.plan()).vehicles:
        even = max((free.purchases or 0) / USUAL_YEARS, *(each.price for each in free.vehicles))
        cap = (even // CAP_STEP + 1) * CAP_STEP
        save_plan("Even purchases", planner.plan(USUAL_YEARS, cap), selection, actor)
