"""A simulated fleet, drawn from known laws, for the demo, the tests and the benchmarks."""

from fleet.features.demo.generator import catch_up, generate
from fleet.features.demo.laws import LIFE_LAWS, MODELS, PARTS, SERVICES, WEAR_LAWS
from fleet.features.demo.roster import BAD_VEHICLE, UNLUCKY_VEHICLE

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
