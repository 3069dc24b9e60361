import numpy as np
from scipy import stats

from benchmarks.demo_recovery import NOW, recovered_laws
from fleet.features.demo.generator import generate
from fleet.features.demo.roster import BAD_VEHICLE, UNLUCKY_VEHICLE
from fleet.features.failure_flow.usage import Usage
from fleet.features.trends.selectors.bad_actors import rank_vehicles
from fleet.results.rebuild.draining import recompute
from tests.vans import everything


def test_the_simulated_laws_and_the_bad_vehicle_are_found_and_the_unlucky_one_is_spared(db):
    generate(60, now=NOW, furnish=False)
    recompute()
    held = list(recovered_laws().values())
    assert len(held) >= 8
    assert np.mean(held) >= 0.75  # of 90 % bounds
    first, *others = ranking = rank_vehicles(Usage(everything()))
    assert [each.vehicle for each in ranking.standing_out()] == [first.vehicle] == [BAD_VEHICLE]
    unlucky = next(each for each in others if each.vehicle == UNLUCKY_VEHICLE)
    assert unlucky.total / unlucky.expected > 2 > 1.25 > unlucky.ratio
    # This seed holds one of the false alarms that `benchmarks.false_alarms` counts: an ordinary loader
    # whose failures no method could tell from a bad one's.
    [loader] = rank_vehicles(Usage(everything(meter="hours"))).standing_out()
    assert (loader.vehicle, loader.total) == ("M-144", 23)
    assert stats.poisson.sf(loader.total - 1, loader.expected) < 0.002
