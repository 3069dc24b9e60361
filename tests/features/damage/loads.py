"""Rules, loads and the calculators' answers for them."""

from datetime import UTC, datetime

import numpy as np

from fleet.features.damage.selectors import part_damages
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from reliability_core.fatigue.counting import rainflow_count
from reliability_core.fatigue.damage import fatigue_damage
from tests.factories import SYSTEM, add

T = 1_735_689_600  # 2025-01-01, 00:00 UTC
DAY = 86_400
CURVE = {"endurance_limit_mpa": 100, "knee_cycles": 2e6, "exponent": 5}
STEEL = {"activation_energy_kj_per_mol": 440, "activation_volume_kj_per_mol_mpa": 0.52}


def at(time_s):
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def rule(signal, method="fatigue_damage", inputs=CURVE, name="Rule", **row):
    return add(
        "damage_rules", name=name, component="Frame", signal=signal.name, method=method, inputs=inputs, **row
    )


def parts():
    recompute()
    return part_damages(select(SYSTEM))


def part():
    (only,) = parts()
    return only


def road(rng, count):
    """Vibration on a load that changes slowly, so that the largest cycles span many blocks."""
    payload = np.repeat(rng.uniform(-40, 160, count // 150 + 1), 150)[:count]
    return np.round(payload + rng.normal(0, rng.uniform(8, 35), count), int(rng.integers(-1, 2)))


def by_calculators(history, inputs=CURVE):
    counting = {name: inputs[name] for name in ("scale_mpa_per_unit", "min_range_mpa") if name in inputs}
    cycles = rainflow_count(history=history, **counting)
    return fatigue_damage(
        **{name: value for name, value in inputs.items() if name not in counting},
        amplitudes_mpa=cycles.amplitudes_mpa,
        means_mpa=cycles.means_mpa,
        counts=cycles.counts,
        elapsed_time=1,
    ).life_used
