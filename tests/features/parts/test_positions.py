"""One new record never discards a history in silence."""

import numpy as np
import pytest
from django.core.management import call_command
from django.db import transaction

from fleet.features.jobs.models import JobLine
from fleet.features.parts.models import Component
from fleet.features.parts.selectors.life import ComponentLife
from fleet.platform.models.vehicles import Vehicle
from fleet.results.rebuild.draining import recompute
from tests.factories import add, edit
from tests.vans import day, everything, fail, service, van

pytestmark = pytest.mark.django_db


def history(positions, seed=1, vehicles=4):
    random = np.random.default_rng(seed)
    for number in range(vehicles):
        van(f"V{number}", model="Van")
        for position in positions:
            for on in np.cumsum(120 * random.weibull(3.3, 9)):
                if on < 590:
                    fail(f"V{number}", int(on), component="Pump", position=position, replaced="yes")


def life(**choices):
    recompute()
    return ComponentLife(everything(**choices), Component.objects.get(name="Pump"))


def measure_a_position():
    add("parameters", name="Play", component="Pump", nominal=0, limit=2)
    add("measurements", vehicle="V0", time=day(50), parameter="Play", position="left", value=1)


def list_place(**place):
    edit(Component.objects.get(name="Pump"), lines=[place])


HARMLESS = {
    "a failure that names a position": lambda: fail(
        "V0", 595, component="Pump", position="frnt", replaced="yes"
    ),
    "a service that names one": lambda: service("V0", 595, component="Pump", position="frnt", replaced="yes"),
    "a repair that names one": lambda: service("V0", 300, component="Pump", position="frnt"),
    "a service that names none": lambda: service("V0", 595, component="Pump", replaced="yes"),
}
OTHERS = {
    "a measured position": measure_a_position,
    "a listed position": lambda: list_place(position="front"),
    "a listed model": lambda: list_place(model="Bus"),
    "a model set later": lambda: edit(Vehicle.objects.get(code="V0"), model="Bus"),
    "a late start of the records": lambda: edit(Vehicle.objects.get(code="V0"), records_from=day(400)),
    "an early retirement": lambda: edit(Vehicle.objects.get(code="V1"), retired_on=day(200)),
}


@pytest.mark.parametrize("positions", [[""], ["front", "rear"]])
@pytest.mark.parametrize("change", HARMLESS)
def test_one_odd_position_leaves_the_fit_as_it_was(positions, change):
    history(positions)
    before = life()
    HARMLESS[change]()
    after = life()
    assert after.failures >= before.failures
    assert after.fitted().fit.shape == pytest.approx(before.fitted().fit.shape, rel=0.2)


@pytest.mark.parametrize(
    "change", ["a failure that names a position", "a measured position", "a listed position"]
)
def test_a_first_named_position_leaves_the_spares_as_they_were(api, change):
    def expected():
        call_command("recompute")
        return (
            api("viewer")
            .get("/api/v1/spares/", {"to": day(599), "days": 365})
            .json()["results"][0]["expected"]
        )

    history([""])
    before = expected()
    (HARMLESS | OTHERS)[change]()
    assert expected() == pytest.approx(before, rel=0.1)


def test_a_good_share_without_a_position_stays_beside_the_named_ones():
    history(["", "front"])
    found = life()
    assert set(found.lives["position"][found.lives["failed"]]) == {0, JobLine.objects.last().position_id}
    assert not len(found.misplaced)
    assert "name no position, while many others do" in found.notes[0]


@pytest.mark.parametrize(("seed", "positions"), [(0, [""]), (1, ["front", "rear"]), (2, ["", "front"])])
def test_every_failure_is_used_or_counted_whatever_is_added(seed, positions):
    history(positions, seed, vehicles=3)
    changes, random = list((HARMLESS | OTHERS).values()), np.random.default_rng(seed)
    for _ in range(3):
        with transaction.atomic():
            for index in random.permutation(len(changes))[:5]:
                changes[index]()
                recorded = JobLine.objects.filter(replaced=True, job__type="failure").count()
                for found in (life(), life(meter="days")):
                    assert found.failures + found.failures_left_out == recorded
                    assert (found.shortfall is not None) == (2 * found.failures < recorded)
                    assert found.notes or not len(found.misplaced)
            transaction.set_rollback(True)
