"""A metal's activation energy from theory, and its constants from tests."""

import math
import statistics

import numpy as np
from scipy.optimize import brentq

from reliability_core.catalogue import (
    InputError,
)
from reliability_core.heat.zhurkov import GAS_CONSTANT, LOG_PERIODS_PER_SECOND, Metal

BOLTZMANN_J_PER_K = 1.380649e-23
PLANCK_J_S = 6.62607015e-34
ATOMS_PER_CELL = {"bcc": 2, "fcc": 4}
ROUNDING = 1e-12


def einstein_frequency_hz(lattice: str, constant_nm: float, modulus_gpa: float, density: float) -> float:
    return math.sqrt(ATOMS_PER_CELL[lattice] * modulus_gpa * 1e9 / density) / (
        2 * math.pi * constant_nm * 1e-9
    )


def debye_frequency_hz(debye_temperature_k: float) -> float:
    return BOLTZMANN_J_PER_K * debye_temperature_k / PLANCK_J_S


def theoretical_energy(
    melting_point_k: float, frequency_hz: float, cyclic_temperature_k: float | None
) -> float:
    if frequency_hz <= 1:
        raise InputError(
            "energy_model", "Its constants give an energy that is not above zero; check their units."
        )
    energy = GAS_CONSTANT * melting_point_k * math.log(frequency_hz)
    if cyclic_temperature_k is None:
        return energy
    return energy * min(5 * cyclic_temperature_k / (3 * melting_point_k), 1)


def hardening_root(
    energy: float, temperature_k: float, test_time_s: float, exponent: float
) -> tuple[float, float]:
    """beta, the root above 1 of beta - ln(exponent * beta) = A, and A / beta."""
    level = energy / (GAS_CONSTANT * temperature_k) - math.log(test_time_s) - LOG_PERIODS_PER_SECOND
    if level <= 1 - math.log(exponent):
        raise InputError(
            "hardening_exponent", "The test is too hot or too slow for this form; leave the exponent out."
        )
    beta = brentq(lambda beta: beta - math.log(exponent * beta) - level, 1, 2 * level + 2, disp=False)
    return beta, level / beta


def fit_metal(
    stresses_mpa: np.ndarray, barriers: np.ndarray, energy: float | None, field: str
) -> tuple[Metal, float | None]:
    """The line barrier = energy - volume * stress, and its r squared if the energy is fitted too."""
    if energy is not None:
        volume = stresses_mpa @ (energy - barriers) / (stresses_mpa @ stresses_mpa)
        if volume <= 0:
            raise InputError(
                field, "The specimens outlast what the theoretical energy allows at zero stress."
            )
        return Metal(energy, volume), None
    if np.ptp(stresses_mpa) == 0:
        raise InputError("stresses_mpa", "Needs at least two different stresses to fit the energy.")
    points = stresses_mpa.tolist(), barriers.tolist()
    slope, intercept = statistics.linear_regression(*points)
    if -slope * np.ptp(stresses_mpa) <= ROUNDING * np.abs(barriers).max():
        raise InputError(field, "Life must fall as stress rises: the activation volume is not above zero.")
    if intercept <= 0:
        raise InputError(field, "These lives give an activation energy that is not above zero.")
    return Metal(intercept, -slope), min(statistics.correlation(*points) ** 2, 1.0)
