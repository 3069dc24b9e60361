"""A simulated fleet, drawn from known laws, for the demo, the tests and the benchmarks."""

from fleet.demo.generator import catch_up, generate
from fleet.demo.laws import LIFE_LAWS, MODELS, PARTS, SERVICES, WEAR_LAWS
from fleet.demo.roster import BAD_VEHICLE, UNLUCKY_VEHICLE

__all__ = [
    "BAD_VEHICLE",
    "LIFE_LAWS",
    "MODELS",
    "PARTS",
    "SERVICES",
    "UNLUCKY_VEHICLE",
    "WEAR_LAWS",
    "catch_up",
    "generate",
]
