"""The metals found in vehicles: valences and potentials from Grabar 1999, table 5.4, the rest standard."""

from typing import Literal, NamedTuple

FARADAY_C_PER_MOL = 96485
HOURS_PER_YEAR = 8760

Symbol = Literal["Mg", "Al", "Ti", "Zn", "Cr", "Fe", "Cd", "Ni", "Sn", "Pb", "Cu"]


class Metal(NamedTuple):
    name: str
    valence: int
    potential_v: float
    molar_mass_g_per_mol: float
    density_kg_per_m3: float

    @property
    def grams_per_ampere_year(self) -> float:
        return self.molar_mass_g_per_mol * HOURS_PER_YEAR * 3600 / (self.valence * FARADAY_C_PER_MOL)


METALS = {
    "Mg": Metal("Magnesium", 2, -2.37, 24.305, 1740),
    "Al": Metal("Aluminium", 3, -1.66, 26.982, 2700),
    "Ti": Metal("Titanium", 2, -1.63, 47.867, 4510),
    "Zn": Metal("Zinc", 2, -0.762, 65.38, 7140),
    "Cr": Metal("Chromium", 3, -0.74, 51.996, 7190),
    "Fe": Metal("Iron or steel", 2, -0.440, 55.845, 7870),
    "Cd": Metal("Cadmium", 2, -0.402, 112.41, 8650),
    "Ni": Metal("Nickel", 2, -0.250, 58.693, 8900),
    "Sn": Metal("Tin", 2, -0.136, 118.71, 7290),
    "Pb": Metal("Lead", 2, -0.126, 207.2, 11340),
    "Cu": Metal("Copper", 2, 0.337, 63.546, 8960),
}
METAL_LABELS = {symbol: metal.name for symbol, metal in METALS.items()}
PASSIVE = {"Al", "Ti", "Cr"}
