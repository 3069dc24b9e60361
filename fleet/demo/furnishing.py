"""What the demo holds besides records."""

from collections.abc import Callable

from fleet.demo.alerts import add_targets
from fleet.demo.costs import add_planned_costs
from fleet.demo.needs import add_needs
from fleet.demo.plans import add_missed_inspection, add_plans
from fleet.demo.telematics import add_telematics
from fleet.platform.access import Actor

# Each runs once, in this order, after the records are in; all in one transaction.
FURNISHINGS: tuple[Callable[[Actor], None], ...] = (
    add_telematics,
    add_plans,
    add_missed_inspection,
    add_planned_costs,
    add_needs,
    add_targets,
)
