import numpy as np

from benchmarks.demo_recovery import NOW, flagged_vehicles, recovered_laws
from fleet.analysis.bad_actors import BadActors
from fleet.analysis.rebuild.draining import recompute
from fleet.demo import BAD_VEHICLE, UNLUCKY_VEHICLE, generate
from tests.insight.helpers import everything


def test_the_simulated_laws_and_the_bad_vehicle_are_found_and_the_unlucky_one_is_spared(db):
    generate(60, now=NOW, furnish=False)
    recompute()
    held = list(recovered_laws().values())
    assert len(held) >= 8
    assert np.mean(held) >= 0.75  # of 90 % bounds
    first, *others = flagged_vehicles()
    assert first == BAD_VEHICLE
    assert UNLUCKY_VEHICLE not in others
    assert len(others) <= 1  # each meter's ranking allows a false discovery now and then
    ranked = {each.vehicle: each for each in BadActors(everything()).worst(part=slice(None))}
    unlucky = ranked[UNLUCKY_VEHICLE]
    assert unlucky.total / unlucky.expected > 2 > 1.25 > unlucky.ratio
