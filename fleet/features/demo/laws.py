"""The truth behind the simulated fleet. All names and figures are invented.

Lives and intervals are in the vehicle's own meter: km on the road, engine hours for machines.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

BUS, TRUCK, MACHINE = "bus", "truck", "machine"
ROAD = (BUS, TRUCK)


class Weibull(NamedTuple):
    shape: float
    scale: float

    def density(self, life: float) -> float:
        hazard = (life / self.scale) ** self.shape
        return float(self.shape / life * hazard * math.exp(-hazard))


@dataclass(frozen=True)
class WearLaw:
    """value = nominal + (limit - nominal) * (age / life) ** exponent, plus a normal measuring error.

    Each part has its own life, which is lognormal and independent of its failures.
    """

    parameter: str
    unit: str
    nominal: float
    limit: float
    exponent: float
    median_life: float
    life_sigma: float  # of the logarithm
    error_sd: float

    def value(self, age: float, life: float) -> float:
        return self.nominal + (self.limit - self.nominal) * (age / life) ** self.exponent


@dataclass(frozen=True)
class Part:
    """A component. Each of its positions draws lives of its own from the same distribution."""

    name: str
    system: str
    families: tuple[str, ...]
    life: Weibull
    cost: float
    labour_hours: float
    cause: str
    positions: tuple[str, ...] = ("",)
    wear: WearLaw | None = None

    @property
    def meter(self) -> str:
        return "hours" if MACHINE in self.families else "km"


@dataclass(frozen=True)
class Model:
    name: str
    family: str
    prefix: str  # of its vehicles' codes
    per_day: float  # on a weekday
    weekend_share: float
    between_faults: float  # the mean, of faults that are mended without a new part; they come at random

    @property
    def meter(self) -> str:
        return "hours" if self.family == MACHINE else "km"


class Service(NamedTuple):
    kind: str
    every: dict[str, float]  # by meter
    duration_h: float
    cost: float
    labour_hours: float


class Economy(NamedTuple):
    vehicle_class: str
    price: float
    ageing: float  # each year of age adds this much to a year's upkeep, on repairs and services
    fuel: float  # for each km or engine hour


class Source(NamedTuple):
    """Two suppliers of one part. Together, their lives follow the part's own law."""

    cheap_share: float
    cheap_life: Weibull  # the dear supplier's parts make up the rest of the law


class DepotHabits(NamedTuple):
    name: str
    wait_chance: float  # that a failed vehicle then waits
    idle_chance: float  # that an idle spell starts on a given day


MODELS = {
    model.name: model
    for model in (
        Model("Citiline 12", BUS, "B", 215, 0.7, 21_000),
        Model("Citiline 18 articulated", BUS, "B", 190, 0.6, 15_000),
        Model("Regio 13 coach", BUS, "B", 290, 0.8, 42_000),
        Model("Hauler 440 tractor", TRUCK, "T", 380, 0.3, 55_000),
        Model("Tipper 320", TRUCK, "T", 200, 0.2, 19_000),
        Model("Loader L90", MACHINE, "M", 7.5, 0.3, 700),
        Model("Excavator E210", MACHINE, "M", 6.5, 0.2, 550),
    )
}
ECONOMIES = {
    "Citiline 12": Economy("City bus", 140_000, 2_400, 0.52),
    "Citiline 18 articulated": Economy("City bus", 210_000, 3_400, 0.74),
    "Regio 13 coach": Economy("Coach", 190_000, 900, 0.39),
    "Hauler 440 tractor": Economy("Truck", 145_000, 2_600, 0.44),
    "Tipper 320": Economy("Truck", 85_000, 1_700, 0.51),
    "Loader L90": Economy("Machine", 110_000, 2_200, 14.0),
    "Excavator E210": Economy("Machine", 125_000, 2_000, 17.0),
}
DOWNTIME_DAY_PRICE = 180.0
VALUE_FALL = 0.20  # a year
INSURANCE_SHARE = 0.018  # of the price, a year
WARRANTY_DAYS, WARRANTY_KM = 730, 150_000
DEPOTS = (
    DepotHabits("Central", 0.20, 0.012),
    DepotHabits("North", 0.25, 0.016),
    DepotHabits("Riverside", 0.55, 0.014),
    DepotHabits("Airport", 0.15, 0.026),
)
# Every fourth service is the major one, which includes the minor.
MINOR_SERVICE = Service("Minor service", {"km": 15_000, "hours": 500}, 5, 260, 3.5)
MAJOR_SERVICE = Service("Major service", {"km": 60_000, "hours": 2_000}, 30, 1_150, 14)
SERVICES = (MINOR_SERVICE, MAJOR_SERVICE)

_TREAD = WearLaw("Tread depth", "mm", 16, 3, 1, 125_000, 0.18, 0.2)
_PAD = WearLaw("Pad thickness", "mm", 20, 4, 1, 95_000, 0.22, 0.25)
_KINGPIN = WearLaw("Kingpin clearance", "mm", 0.1, 1.2, 1.6, 260_000, 0.25, 0.02)
_CRACK = WearLaw("Boom weld crack", "mm", 2, 40, 2.2, 5_500, 0.25, 0.5)
_WHEELS = ("front left", "front right", "rear left", "rear right")
_AXLES, _DOORS, _RAMS = ("front", "rear"), ("front", "middle"), ("boom", "bucket")

# fmt: off
PARTS = (
    # Wearing out
    Part("Brake pads", "Brakes", ROAD, Weibull(3.4, 150_000), 210, 2, "Lining broke up", _AXLES, _PAD),
    Part("Water pump", "Cooling", ROAD, Weibull(3.0, 170_000), 380, 4, "Leaking shaft seal"),
    Part("Alternator", "Electrical", ROAD, Weibull(2.2, 200_000), 620, 2.5, "Not charging"),
    Part("Clutch", "Transmission", (TRUCK,), Weibull(3.5, 220_000), 1_650, 11, "Slipping under load"),
    Part("Turbocharger", "Engine", ROAD, Weibull(2.0, 420_000), 2_100, 8, "Loss of boost"),
    Part("Air spring", "Suspension", (BUS,), Weibull(2.5, 230_000), 240, 2, "Bellows split", _AXLES),
    Part("Kingpin", "Steering", (TRUCK,), Weibull(2.8, 520_000), 460, 7, "Seized bush", wear=_KINGPIN),
    Part("Hydraulic pump", "Hydraulics", (MACHINE,), Weibull(2.6, 4_800), 3_400, 10, "Low pressure"),
    Part("Boom weld", "Structure", (MACHINE,), Weibull(3.0, 11_000), 1_300, 16, "Weld tore", wear=_CRACK),
    # At random
    Part("Tyre", "Wheels", ROAD, Weibull(1.0, 450_000), 430, 1, "Cut sidewall", _WHEELS, _TREAD),
    Part("Door actuator", "Doors", (BUS,), Weibull(1.0, 160_000), 340, 2, "Door will not close", _DOORS),
    Part("Hydraulic hose", "Hydraulics", (MACHINE,), Weibull(1.0, 2_400), 120, 1.5, "Burst", _RAMS),
    # Early
    Part("NOx sensor", "Exhaust", ROAD, Weibull(0.65, 190_000), 410, 1.5, "Implausible signal"),
)
# fmt: on

CHEAP_SUPPLIER, DEAR_SUPPLIER = "Budget Parts", "Prime Components"
SUPPLIER_PRICES = {CHEAP_SUPPLIER: 0.85, DEAR_SUPPLIER: 1.1}  # against the part's cost
# The cheap pumps wear out sooner. The cheap alternators are as good as the dear ones.
SOURCES = {"Water pump": Source(0.4, Weibull(3.0, 127_000)), "Alternator": Source(0.5, Weibull(2.2, 200_000))}


_ANY_VEHICLE = (
    ("Electrical", "Chafed wiring"),
    ("Electrical", "Corroded connector"),
    ("Electrical", "Would not start"),
    ("Engine", "Oil leak"),
    ("Engine", "Air in the fuel line"),
    ("Cooling", "Loose hose clamp"),
)
_ON_THE_ROAD = (("Brakes", "Air leak"), ("Transmission", "Gear selection fault"))
# (system, cause), equally likely
FAULTS = {
    BUS: (*_ANY_VEHICLE, *_ON_THE_ROAD, ("Doors", "Door out of adjustment"), ("Doors", "Ramp jammed")),
    TRUCK: (*_ANY_VEHICLE, *_ON_THE_ROAD, ("Suspension", "Loose U-bolt")),
    MACHINE: (*_ANY_VEHICLE, ("Hydraulics", "Sticking valve"), ("Hydraulics", "Leaking coupling")),
}
# One such fault in so many is logged with no system and no cause, only with what the fitter typed.
UNCODED_EVERY = 8
FITTERS_WORDS = {
    "Chafed wiring": ("WIRING RUBBED THRU, REPAIRED", "rpr harness chafed on chassis", "short in loom"),
    "Corroded connector": ("C/O CORRODED CONNECTOR", "elec plug full of water", "repl connector"),
    "Would not start": ("WONT START", "no crank, jump started", "dead this am, driver waiting"),
    "Oil leak": ("ENG OIL LEAK", "oil leak rocker cover", "puddle under it"),
    "Air in the fuel line": ("BLEED FUEL SYS", "air in fuel line, cuts out", "lost power on hill"),
    "Loose hose clamp": ("COOLANT LEAK TIGHTEN CLAMP", "rad hose weeping", "repl rad hose clamp"),
    "Air leak": ("AIR LEAK L/H REAR BRAKE", "brake chamber leaking r/h", "hissing at rear"),
    "Gear selection fault": ("WONT SELECT GEAR", "trans fault, stuck in 2nd", "gearbox slow to engage"),
    "Door out of adjustment": ("ADJ FRONT DOOR", "rear door wont shut", "door sticking"),
    "Ramp jammed": ("W/CHAIR RAMP STUCK", "ramp u/s"),
    "Loose U-bolt": ("U BOLTS LOOSE R/H REAR", "retorque spring u-bolts"),
    "Sticking valve": ("HYD VALVE STICKING", "boom slow", "spool stuck on control valve"),
    "Leaking coupling": ("HYD LEAK AT COUPLING", "hyd oil leak l/h side"),
}
BAD_VEHICLE_FAULT_FACTOR = 5.0
LABOUR_RATE = 55.0  # an hour; a line's cost includes it
BREAKDOWN_COST = 350.0  # recovery and the lost trip, on top of a part that fails in service
