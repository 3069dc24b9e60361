"""The constants of Zhurkov's equation for one metal."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from reliability_core.catalogue import (
    Axis,
    Caveat,
    Chart,
    Example,
    Field,
    Given,
    Input,
    Output,
    Positive,
    Positives,
    Result,
    Series,
    method,
    number,
    option,
)
from reliability_core.heat import energy, zhurkov
from reliability_core.heat.zhurkov import GAS_CONSTANT, Metal
from reliability_core.text import Text, sentences

TENSILE, RUPTURE, FATIGUE = (
    option("basis", name) for name in ("tensile_test", "rupture_tests", "fatigue_tests")
)
EINSTEIN, DEBYE = option("energy_model", "einstein"), option("energy_model", "debye")
NEEDS_THEORY = TENSILE | option("fit_energy", False)
BASES = {
    "tensile_test": "One tensile test",
    "rupture_tests": "Rupture tests",
    "fatigue_tests": "Fatigue tests",
}
MODELS = {"melting": "Melting point alone", "einstein": "Einstein frequency", "debye": "Debye frequency"}


class ActivationParameters(Result):
    activation_energy_kj_per_mol: Annotated[float, Output("Activation energy", "kJ/mol")]
    activation_volume_kj_per_mol_mpa: Annotated[float, Output("Activation volume", "kJ/(mol MPa)")]
    theoretical_energy_kj_per_mol: Annotated[float | None, Output("Theoretical energy", "kJ/mol")] = None
    r_squared: Annotated[float | None, Output("R squared of the fit")] = None
    beta: Annotated[float | None, Output("Load sensitivity beta")] = None
    equivalence_factor: Annotated[float | None, Output("Equivalence factor")] = None
    long_term_strength_mpa: Annotated[float | None, Output("Strength for the service life", "MPa")] = None
    strength_ratio: Annotated[float | None, Output("That over the true tensile strength")] = None
    barriers: np.ndarray | None = None  # R T ln(life / tau0) of each test


def _words(given: Given, result: ActivationParameters) -> str:
    words = [
        Text(
            "The activation energy is {activation_energy_kj_per_mol} kJ/mol and the activation volume "
            "{activation_volume_kj_per_mol_mpa} kJ/(mol MPa).",
            activation_energy_kj_per_mol=number(result.activation_energy_kj_per_mol),
            activation_volume_kj_per_mol_mpa=number(result.activation_volume_kj_per_mol_mpa),
        )
    ]
    if result.long_term_strength_mpa is not None:
        words.append(
            Text(
                "At {temperature_k} K the metal bears {long_term_strength_mpa} MPa for {service_life_h} h.",
                temperature_k=number(given.temperature_k),
                long_term_strength_mpa=number(result.long_term_strength_mpa, 3),
                service_life_h=number(given.service_life_h),
            )
        )
    return sentences(*words)


def _charts(given: Given, result: ActivationParameters) -> list[Chart]:
    metal = Metal(result.activation_energy_kj_per_mol, result.activation_volume_kj_per_mol_mpa)
    if result.barriers is None:
        life_h = given.service_life_h or 1e4
        series = [metal.strength_curve(given.temperature_k, min(life_h, 0.1), max(10 * life_h, 1e5))]
        if result.long_term_strength_mpa is not None:
            series.append(Series("points", "Service life", [life_h], [result.long_term_strength_mpa]))
        return [zhurkov.rupture_chart(series, [])]
    ends = np.array([0, 1.15 * given.stresses_mpa.max()])
    series = [
        Series("line", "Fitted line", ends, metal.barrier(ends)),
        Series("points", "Tests", given.stresses_mpa, result.barriers),
    ]
    return [Chart("Energy against stress", Axis("Stress, MPa"), Axis("R T ln(life / τ₀), kJ/mol"), series)]


@method(
    title="Activation parameters",
    question="What are a metal's rupture constants, from tensile, rupture or fatigue tests?",
    examples=[
        Example(
            "Exhaust valve steel, from a hot tensile test",
            {
                "basis": "tensile_test",
                "melting_point_k": 1750,
                "temperature_k": 950,
                "tensile_strength_mpa": 480,
                "elongation": 0.16,
                "hardening_exponent": 0.15,
                "service_life_h": 6000,
            },
        ),
        Example(
            "Manifold studs, from rupture tests",
            {
                "basis": "rupture_tests",
                "stresses_mpa": [260, 220, 180, 150, 120],
                "temperatures_k": [820, 850, 880, 910, 940],
                "times_h": [310, 520, 1050, 880, 1200],
            },
        ),
        Example(
            "An aluminium bracket, from fatigue tests",
            {
                "basis": "fatigue_tests",
                "stresses_mpa": [190, 160, 135],
                "cycles": [120000, 640000, 3100000],
                "temperature_k": 295,
                "frequency_hz": 25,
                "melting_point_k": 930,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def activation_parameters(
    *,
    basis: Annotated[Literal["tensile_test", "rupture_tests", "fatigue_tests"], Input("Basis", labels=BASES)],
    temperature_k: Annotated[Positive, Input("Test temperature", "K", when=TENSILE | FATIGUE)],
    tensile_strength_mpa: Annotated[
        Positive, Input("Tensile strength", "MPa", "At the test temperature.", when=TENSILE)
    ],
    elongation: Annotated[Positive, Input("Elongation", help="At fracture, as a fraction.", when=TENSILE)],
    volume_factor: Annotated[
        float,
        Field(ge=1, le=1.05),
        Input("Volume factor", help="Usually 1.02-1.05. Not used with a hardening exponent.", when=TENSILE),
    ] = 1.03,
    hardening_exponent: Annotated[
        float | None,
        Field(gt=0, le=1),
        Input("Hardening exponent", help="Stress rises as strain to this power.", when=TENSILE),
    ] = None,
    strain_rate_per_s: Annotated[Positive, Input("Strain rate", "1/s", when=TENSILE)] = 0.001,
    service_life_h: Annotated[
        Positive | None, Input("Service life", "h", "Gives the strength for that long.", when=TENSILE)
    ] = None,
    stresses_mpa: Annotated[Positives, Input("Stress", "MPa", table="Tests", when=RUPTURE | FATIGUE)],
    temperatures_k: Annotated[Positives, Input("Temperature", "K", table="Tests", when=RUPTURE)],
    times_h: Annotated[Positives, Input("Time to rupture", "h", table="Tests", when=RUPTURE)],
    cycles: Annotated[Positives, Input("Life", "cycles", table="Tests", when=FATIGUE)],
    frequency_hz: Annotated[Positive, Input("Test frequency", "Hz", when=FATIGUE)],
    fit_energy: Annotated[
        bool,
        Input(
            "Fit the energy too",
            help="Otherwise theory gives it, and one test is enough.",
            when=RUPTURE | FATIGUE,
        ),
    ] = True,
    melting_point_k: Annotated[
        Positive | None,
        Input(
            "Melting point",
            "K",
            "Gives the theoretical energy. Iron alloys 1800, aluminium 930.",
            required_when=NEEDS_THEORY,
        ),
    ] = None,
    energy_model: Annotated[
        Literal["melting", "einstein", "debye"], Input("Theoretical energy from", labels=MODELS)
    ] = "melting",
    lattice: Annotated[
        Literal["bcc", "fcc"],
        Input("Lattice", labels={"bcc": "Body-centred cubic", "fcc": "Face-centred cubic"}, when=EINSTEIN),
    ],
    lattice_constant_nm: Annotated[Positive, Input("Lattice constant", "nm", when=EINSTEIN)],
    elastic_modulus_gpa: Annotated[Positive, Input("Elastic modulus", "GPa", when=EINSTEIN)],
    density_kg_per_m3: Annotated[Positive, Input("Density", "kg/m³", when=EINSTEIN)],
    debye_temperature_k: Annotated[Positive, Input("Debye temperature", "K", when=DEBYE)],
) -> ActivationParameters:
    """Find U0 and g of Zhurkov's equation, life = tau0 exp((U0 - g stress) / (R T)), with tau0 = 1e-13 s.

    Theory gives U0 = R Ts ln(frequency of the atoms), times min(1, 5 T / (3 Ts)) in fatigue. From a tensile
    test with strength sB, elongation d, volume factor c, hardening exponent m and strain rate e:

        g = c U0 (1 - T / Ts) / (sB (1 + d))                                               without m
        g = beta R T / (sB (1 + d)),  beta - ln(m beta) = U0 / (R T) - ln(d / (e tau0))    with m

    Rupture and fatigue tests are fitted by least squares to R T ln(life / tau0) = U0 - g stress.

    Units: kJ/mol, MPa, kelvin and hours.

    Source: Grabar 1999, eq. 4.2-4.6, 4.14-4.17, 4.20-4.26, corrected.

    >>> test = {"temperature_k": 900, "tensile_strength_mpa": 300, "elongation": 0.2}
    >>> found = activation_parameters(basis="tensile_test", melting_point_k=1800, **test)
    >>> round(found.activation_energy_kj_per_mol), round(found.activation_volume_kj_per_mol_mpa, 3)
    (448, 0.641)
    """
    theory, caveats = None, []
    if melting_point_k is not None:
        tested = (
            {"temperatures_k": temperatures_k}
            if basis == "rupture_tests"
            else {"temperature_k": temperature_k}
        )
        caveats = zhurkov.check_solid(melting_point_k, **tested)
        atoms_hz = math.exp(zhurkov.LOG_PERIODS_PER_SECOND)
        if energy_model == "einstein":
            atoms_hz = energy.einstein_frequency_hz(
                lattice, lattice_constant_nm, elastic_modulus_gpa, density_kg_per_m3
            )
        elif energy_model == "debye":
            atoms_hz = energy.debye_frequency_hz(debye_temperature_k)
        theory = energy.theoretical_energy(
            melting_point_k, atoms_hz, temperature_k if basis == "fatigue_tests" else None
        )
    extra: dict[str, Any] = {}
    if basis == "tensile_test":
        assert theory is not None
        assert melting_point_k is not None
        true_strength_mpa = tensile_strength_mpa * (1 + elongation)
        if hardening_exponent is None:
            metal = Metal.from_tensile_test(
                theory,
                melting_point_k=melting_point_k,
                temperature_k=temperature_k,
                strength_mpa=tensile_strength_mpa,
                elongation=elongation,
                volume_factor=volume_factor,
            )
        else:
            beta, equivalence = energy.hardening_root(
                theory, temperature_k, elongation / strain_rate_per_s, hardening_exponent
            )
            metal = Metal(theory, beta * GAS_CONSTANT * temperature_k / true_strength_mpa)
            extra = {"beta": beta, "equivalence_factor": equivalence}
        caveats += _tensile_caveats(extra.get("beta"), hardening_exponent, strain_rate_per_s)
        if service_life_h is not None:
            strength_mpa = metal.strength_mpa(zhurkov.log_periods(service_life_h), temperature_k)
            extra |= {
                "long_term_strength_mpa": strength_mpa,
                "strength_ratio": strength_mpa / true_strength_mpa,
            }
    else:
        if basis == "rupture_tests":
            field, barriers = "times_h", GAS_CONSTANT * temperatures_k * zhurkov.log_periods(times_h)
        else:
            lives_h = cycles / frequency_hz / zhurkov.SECONDS_PER_HOUR
            field, barriers = "cycles", GAS_CONSTANT * temperature_k * zhurkov.log_periods(lives_h)
            caveats.append(
                Caveat("fatigue_only", "These constants hold only for this temperature and kind of cycle.")
            )
        metal, r_squared = energy.fit_metal(stresses_mpa, barriers, None if fit_energy else theory, field)
        extra = {"barriers": barriers, "r_squared": r_squared}
        if fit_energy and len(barriers) == 2:
            caveats.append(
                Caveat("two_tests", "A line always fits two tests, so its R squared says nothing.")
            )
    if not (metal.energy > 0 and metal.volume > 0):
        raise FloatingPointError("a constant underflows")
    return ActivationParameters(
        activation_energy_kj_per_mol=metal.energy,
        activation_volume_kj_per_mol_mpa=metal.volume,
        theoretical_energy_kj_per_mol=theory,
        **extra,
        caveats=tuple(caveats),
    )


def _tensile_caveats(beta: float | None, exponent: float | None, strain_rate_per_s: float) -> list[Caveat]:
    caveats = [zhurkov.FIRST_ESTIMATE]
    if beta is None or exponent is None:
        if not 1e-4 <= strain_rate_per_s <= 1e-3:
            caveats.append(
                Caveat(
                    "strain_rate",
                    "Without a hardening exponent the test should run at 0.0001-0.001 per second.",
                )
            )
    elif not 5 <= beta <= 100 or exponent * beta < 2:
        caveats.append(
            Caveat("beta_range", "This form needs a beta of 5-100, and exponent × beta well above 1.")
        )
    return caveats
