"""Growth of the oxide film on a hot part."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from reliability_core.catalogue import (
    Alternatives,
    Axis,
    Caveat,
    Chart,
    Example,
    Given,
    Input,
    InputError,
    Marker,
    NonNegative,
    Output,
    Positive,
    Result,
    Series,
    method,
    number,
    option,
)
from reliability_core.catalogue.rounding import at_least, at_most
from reliability_core.heat.zhurkov import GAS_CONSTANT
from reliability_core.text import Text, sentences

GrowthLaw = Literal["linear", "parabolic", "cubic", "logarithmic", "bounded"]
FilmType = Literal["porous", "protective", "cracking"]
GROWTH_LABELS = {
    "linear": "Linear: porous films, early stages",
    "parabolic": "Parabolic: most metals when hot",
    "cubic": "Cubic: Cu, Ni and Fe at high temperature",
    "logarithmic": "Logarithmic: low temperature",
    "bounded": "Bounded: self-limiting or coated surfaces",
}
POWERS = {"linear": 1, "parabolic": 2, "cubic": 3}
MAX_LOG_TIME = 700
Metal = Literal[
    "Al", "Ba", "Be", "Ca", "Cd", "Cr", "Cu", "Fe", "K", "Li", "Mg", "Mo",
    "Na", "Nb", "Ni", "Pb", "Sb", "Sn", "Ta", "Ti", "U", "V", "W", "Zn",
]  # fmt: skip
# Oxide to metal (Pilling-Bedworth): Grabar 1999, table 5.1.
VOLUME_RATIOS = {
    "K": 0.45, "Na": 0.55, "Li": 0.57, "Ca": 0.64, "Ba": 0.67, "Mg": 0.81, "Cd": 1.21, "Al": 1.28,
    "Pb": 1.31, "Sn": 1.32, "Ti": 1.48, "Zn": 1.55, "Ni": 1.65, "Be": 1.68, "Cu": 1.68, "Cr": 2.07,
    "Fe": 2.14, "Ta": 2.33, "Sb": 2.35, "Nb": 2.61, "U": 3.05, "V": 3.18, "W": 3.35, "Mo": 3.40,
}  # fmt: skip
CONSTANT_UNITS = "In µm/h (linear), µm²/h (parabolic), µm³/h (cubic), µm (logarithmic) or µm h (bounded)."
CONSTANT = Alternatives(
    "constant_given_by", "Growth given by", {"constant": "Rate constant", "measurement": "One measurement"}
)
CORRECTED = Alternatives(
    "temperature",
    "Temperature",
    {"same": "As for the constant or measurement", "other": "Another"},
    when=option("growth_law", "linear", "parabolic", "cubic", "logarithmic"),
).is_("other")


@dataclass(frozen=True)
class Film:
    """Every law has the form growth(thickness) = constant * clock(time)."""

    law: GrowthLaw
    base_um: float

    def growth(self, thickness_um: float) -> float:
        power = POWERS.get(self.law, 1)
        return (thickness_um**power - self.base_um**power) / power

    def clock(self, time_h: Any) -> Any:
        return (
            np.log(time_h) if self.law == "logarithmic" else -1 / time_h if self.law == "bounded" else time_h
        )

    def start_h(self, constant: float) -> float:
        """The earliest time at which the law holds."""
        return constant / self.base_um if self.law == "bounded" else 1.0 if self.law == "logarithmic" else 0.0

    def thickness_um(self, constant: float, time_h: Any) -> Any:
        power = POWERS.get(self.law, 1)
        return np.maximum(self.base_um**power + power * constant * self.clock(time_h), 0) ** (1 / power)

    def rate_um_per_h(self, constant: float, time_h: float) -> float:
        if self.law in POWERS:
            return constant / self.thickness_um(constant, time_h) ** (POWERS[self.law] - 1)
        return constant / time_h if self.law == "logarithmic" else constant / time_h / time_h

    def time_at_h(self, constant: float, thickness_um: float) -> float | None:
        """None if the film never grows so thick."""
        clock = self.growth(thickness_um) / constant
        if self.law == "bounded":
            return None if at_least(thickness_um, self.base_um) else -1 / clock
        if self.law == "logarithmic":
            return math.exp(clock) if at_most(clock, MAX_LOG_TIME) else None
        return clock


class OxideFilmGrowth(Result):
    rate_constant: Annotated[float, Output("Rate constant at the service temperature", help=CONSTANT_UNITS)]
    thickness_um: Annotated[float, Output("Thickness", "µm")]
    growth_rate_um_per_h: Annotated[float, Output("Growth rate", "µm/h")]
    limit_reachable: Annotated[bool | None, Output("The limit can be reached")] = None
    time_at_limit_h: Annotated[float | None, Output("Time at the limit", "h")] = None
    volume_ratio: Annotated[float | None, Output("Volume of oxide over metal")] = None
    film_type: Annotated[FilmType | None, Output("Kind of film")] = None


def _measured_constant(film: Film, thickness_um: float, time_h: float) -> float:
    if film.law == "logarithmic" and time_h <= 1:
        raise InputError("measured_time_h", "Must be greater than 1 h for the logarithmic law.")
    constant = film.growth(thickness_um) / film.clock(time_h)
    if constant <= 0:
        raise InputError(
            "measured_thickness_um",
            "Must be less than the base thickness under this law."
            if film.law == "bounded"
            else "Must be greater than the base thickness under this law.",
        )
    return constant


def _words(given: Given, result: OxideFilmGrowth) -> str:
    words = [
        Text(
            "After {time_h} h the film is {thickness_um} µm thick.",
            time_h=number(given.time_h),
            thickness_um=number(result.thickness_um, 3),
        )
    ]
    if result.time_at_limit_h is not None:
        words.append(
            Text(
                "It reaches {limit_thickness_um} µm at {time_at_limit_h} h.",
                limit_thickness_um=number(given.limit_thickness_um),
                time_at_limit_h=number(result.time_at_limit_h),
            )
        )
    elif result.limit_reachable is not None:
        words.append(
            Text(
                "It never reaches {limit_thickness_um} µm.",
                limit_thickness_um=number(given.limit_thickness_um),
            )
        )
    if result.film_type:
        verdicts = {
            "porous": Text(
                "By its volume, the oxide of {metal} is porous and does not protect the metal.",
                metal=given.metal,
            ),
            "protective": Text("By its volume, the oxide of {metal} protects the metal.", metal=given.metal),
            "cracking": Text(
                "By its volume, the oxide of {metal} cracks and does not protect the metal.",
                metal=given.metal,
            ),
        }
        words.append(verdicts[result.film_type])
    return sentences(*words)


def _charts(given: Given, result: OxideFilmGrowth) -> list[Chart]:
    film = Film(given.growth_law, given.base_thickness_um)
    start, end = (
        film.start_h(result.rate_constant),
        1.2 * max(given.time_h, min(result.time_at_limit_h or 0, 20 * given.time_h)),
    )
    grid = start + (end - start) * np.linspace(0, 1, 201) ** 2  # growth is fastest at the start
    series = [
        Series("line", "Film", grid, film.thickness_um(result.rate_constant, grid)),
        Series("points", "Time asked", [given.time_h], [result.thickness_um]),
    ]
    if given.measured_time_h and given.temperature_k == given.reference_temperature_k:
        series.append(Series("points", "Measured", [given.measured_time_h], [given.measured_thickness_um]))
    markers = [Marker("y", given.limit_thickness_um, "Limit")] if given.limit_thickness_um else []
    return [Chart("Growth of the film", Axis("Time, h"), Axis("Thickness, µm"), series, markers)]


@method(
    title="Oxide film growth",
    question="How thick will the oxide on a hot part grow, and does it protect the metal?",
    examples=[
        Example(
            "An exhaust manifold, from a hotter furnace test",
            {
                "growth_law": "parabolic",
                "time_h": 6000,
                "measured_thickness_um": 25,
                "measured_time_h": 200,
                "activation_energy_kj_per_mol": 165,
                "reference_temperature_k": 900,
                "temperature_k": 820,
                "limit_thickness_um": 70,
                "metal": "Fe",
            },
        ),
        Example(
            "A coated valve whose film levels off",
            {
                "growth_law": "bounded",
                "time_h": 1500,
                "base_thickness_um": 8,
                "rate_constant": 640,
                "limit_thickness_um": 7,
            },
        ),
    ],
    words=_words,
    charts=_charts,
)
def oxide_film_growth(
    *,
    growth_law: Annotated[GrowthLaw, Input("Growth law", labels=GROWTH_LABELS)],
    time_h: Annotated[Positive, Input("Time", "h")],
    base_thickness_um: Annotated[
        NonNegative,
        Input(
            "Base thickness", "µm", "At the start; at 1 h for the logarithmic law; final for the bounded law."
        ),
    ] = 0.0,
    rate_constant: Annotated[
        Positive, Input("Rate constant", help=CONSTANT_UNITS, when=CONSTANT.is_("constant"))
    ],
    measured_thickness_um: Annotated[
        Positive, Input("Measured thickness", "µm", when=CONSTANT.is_("measurement"))
    ],
    measured_time_h: Annotated[
        Positive, Input("Time of the measurement", "h", when=CONSTANT.is_("measurement"))
    ],
    activation_energy_kj_per_mol: Annotated[
        Positive, Input("Activation energy of oxidation", "kJ/mol", when=CORRECTED)
    ],
    reference_temperature_k: Annotated[
        Positive,
        Input("Reference temperature", "K", "At which the constant or measurement holds.", when=CORRECTED),
    ],
    temperature_k: Annotated[Positive, Input("Service temperature", "K", when=CORRECTED)],
    limit_thickness_um: Annotated[
        Positive | None, Input("Limit thickness", "µm", "Such as that at which the film spalls.")
    ] = None,
    metal: Annotated[Metal | None, Input("Metal", help="To judge whether its oxide protects it.")] = None,
) -> OxideFilmGrowth:
    """Thickness h of a film that stays on, at constant temperature and atmosphere.

        linear     h = h0 + k t                  logarithmic  h = h0 + k ln(t / 1 h)
        parabolic  h = sqrt(h0^2 + 2 k t)        bounded      h = h0 - k / t
        cubic      h = (h0^3 + 3 k t)^(1/3)

    From a reference temperature Tr to T, k is multiplied by exp((Q / R) (1/Tr - 1/T)). A film protects if
    its volume is 1.2 to 2.2 times that of the metal; below that it is porous, and above it cracks.

    Units: micrometres, hours, kelvin and kJ/mol.

    Source: Grabar 1999, eq. 5.1, 5.2, 5.9-5.13 and table 5.1.

    >>> oxide_film_growth(growth_law="parabolic", rate_constant=2, time_h=100).thickness_um
    20.0
    """
    film = Film(growth_law, base_thickness_um)
    if growth_law == "bounded" and base_thickness_um == 0:
        raise InputError(
            "base_thickness_um", "Must be greater than 0: it is the bounded law's final thickness."
        )
    constant = rate_constant or _measured_constant(film, measured_thickness_um, measured_time_h)
    if temperature_k is not None:
        warming = 1 / reference_temperature_k - 1 / temperature_k
        constant *= np.exp(activation_energy_kj_per_mol / GAS_CONSTANT * warming)
        if not 0 < constant < math.inf:
            raise InputError("temperature_k", "Is too far from the reference for this activation energy.")
    if not at_least(time_h, film.start_h(constant)):
        raise InputError(
            "time_h",
            Text(
                "Must be at least {start_h} h, where this law begins.", start_h=number(film.start_h(constant))
            ),
        )

    caveats = []
    outputs: dict[str, Any] = {}
    if limit_thickness_um is not None:
        if growth_law != "bounded" and limit_thickness_um <= base_thickness_um:
            raise InputError("limit_thickness_um", "Must be greater than the base thickness.")
        at_limit = film.time_at_h(constant, limit_thickness_um)
        outputs |= {"limit_reachable": at_limit is not None, "time_at_limit_h": at_limit}
        if at_limit is not None and at_limit < time_h:
            caveats.append(
                Caveat("past_limit", "The limit is passed. If the film spalls there, its growth restarts.")
            )
    if metal is not None:
        ratio = VOLUME_RATIOS[metal]
        outputs |= {
            "volume_ratio": ratio,
            "film_type": "porous" if ratio < 1.2 else "protective" if ratio <= 2.2 else "cracking",
        }
        iron = (
            Text("Scale on iron and carbon steel protects poorly above about 840 K.") if metal == "Fe" else ""
        )
        caveats.append(
            Caveat("rule_of_thumb", sentences(Text("The kind of film is judged by its volume alone."), iron))
        )
    return OxideFilmGrowth(
        rate_constant=constant,
        thickness_um=film.thickness_um(constant, time_h),
        growth_rate_um_per_h=film.rate_um_per_h(constant, time_h),
        caveats=tuple(caveats),
        **outputs,
    )
