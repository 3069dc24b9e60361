"""A damage rule for the demo, on the vehicles that send the stress in their frames."""

from fleet.features.damage.models import DamageRule
from fleet.features.demo.extras.signals import STRESS
from fleet.platform.access import Actor
from fleet.records.services import save_row

_CURVE = {"endurance_limit_mpa": 105, "knee_cycles": 2_000_000, "exponent": 6}


def add_damage_rule(actor: Actor) -> None:
    row = {"name": "Frame fatigue", "component": "Frame rail", "signal": STRESS}
    save_row(DamageRule(), row | {"method": DamageRule.Method.FATIGUE, "inputs": _CURVE}, actor)
