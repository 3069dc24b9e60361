"""What the demo holds besides records."""

from collections.abc import Callable

from fleet.features.demo.extras.alerts import add_targets
from fleet.features.demo.extras.claims import add_claims
from fleet.features.demo.extras.costs import add_planned_costs
from fleet.features.demo.extras.damage import add_damage_rule
from fleet.features.demo.extras.defects import add_defects
from fleet.features.demo.extras.needs import add_needs
from fleet.features.demo.extras.plans import add_missed_inspection, add_plans
from fleet.features.demo.extras.signals import add_signals
from fleet.features.demo.extras.telematics import add_telematics
from fleet.features.demo.extras.units import add_units
from fleet.features.demo.extras.workshop import add_bookings, add_stages, add_working_hours
from fleet.platform.access import Actor

# Each runs once, in this order, after the records are in; all in one transaction.
FURNISHINGS: tuple[Callable[[Actor], None], ...] = (
    add_telematics,
    add_signals,
    add_damage_rule,
    add_plans,
    add_missed_inspection,
    add_planned_costs,
    add_claims,
    add_needs,
    add_defects,
    add_working_hours,
    add_stages,
    add_bookings,
    add_targets,
    add_units,
)
