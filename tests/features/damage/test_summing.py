import numpy as np
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fleet.features.damage import summing
from fleet.features.damage.models import DamageStretch
from fleet.features.damage.tasks import forget_deleted_rules
from fleet.features.health.services.merges import merge
from fleet.features.signals.models import SampleBlock
from fleet.features.signals.retention import drop_old_samples
from fleet.records.models import Change
from fleet.records.services import delete_record, restore_record
from reliability_core.heat.rupture import rupture_life
from reliability_core.load_damage.tally import Tally
from tests.factories import SYSTEM, add, edit
from tests.features.damage.loads import CURVE, DAY, STEEL, T, at, by_calculators, part, parts, road, rule
from tests.features.signals.sampling import add_samples

VARIANTS = [
    CURVE,
    {"endurance_limit_mpa": 90, "knee_cycles": 2e6, "slope_mpa": 30, "threshold_ratio": 1},
    CURVE | {"summation": "corrected", "threshold_ratio": 1, "exponent": 9},
    CURVE | {"mean_stress_rule": "averaged", "critical_damage": 0.5},
    CURVE
    | {"scale_mpa_per_unit": 0.7, "min_range_mpa": 60, "threshold_ratio": 0, "mean_stress_sensitivity": 0.1},
]


@pytest.fixture
def truck(db):
    return add("vehicles", code="A")


@pytest.fixture
def stress(db):
    return add("signals", name="Stress", unit="MPa", role="duty")


def blocks(rng, count):
    """Cut anywhere, some of them twice and some overlapping, in any order."""
    cut = np.split(np.arange(count), np.sort(rng.choice(np.arange(1, count), 7, replace=False)))
    cut += [cut[2], np.concatenate(cut[4:6])[1:]]
    return [cut[index] for index in rng.permutation(len(cut))]


def fit(time_s, **row):
    return add(
        "maintenance",
        vehicle="A",
        started_at=at(time_s),
        finished_at=at(time_s + 60),
        component="Frame",
        replaced="yes",
        **row,
    )


@pytest.mark.parametrize("seed", range(4))
def test_fatigue_is_the_calculators_however_the_blocks_come(truck, stress, seed):
    rng = np.random.default_rng(seed)
    for number, inputs in enumerate(VARIANTS):
        rule(stress, inputs=inputs, name=str(number))
    history = road(rng, 3000)
    times = T + np.cumsum(rng.choice([1.0, 60, 4000], len(history), p=[0.6, 0.39, 0.01]))
    sent = blocks(rng, len(history))
    for block in sorted(sent, key=min) if seed == 0 else sent:
        add_samples(truck, stress, times[block], history[block])
        found = parts()
    for each in found:
        assert each.life_used == pytest.approx(
            by_calculators(history, VARIANTS[int(each.rule.name)]), rel=0.01
        )
    call_command("recompute", "--all")
    for again, each in zip(parts(), found, strict=True):
        assert (again.life_used, again.observed_share) == pytest.approx((each.life_used, each.observed_share))


@pytest.mark.parametrize("seed", range(2))
def test_rupture_is_the_calculators_however_the_blocks_come(truck, stress, seed):
    rng, heat = np.random.default_rng(seed), add("signals", name="Heat", unit="°C")
    rule(heat, "rupture_life", STEEL | {"stresses_mpa": [150]}, "Fixed")
    rule(heat, "rupture_life", STEEL, "Measured", stress_signal="Stress")
    times = T + 60.0 * np.arange(2000) + DAY * (np.arange(2000) // 500)  # with pauses, which do not count
    celsius, loads = rng.uniform(20, 660, 2000), rng.uniform(100, 170, 2000)
    for hot, loaded in zip(blocks(rng, 2000), blocks(rng, 2000), strict=True):
        add_samples(truck, heat, times[hot], celsius[hot])
        add_samples(truck, stress, times[loaded], loads[loaded])
        found = {each.rule.name: each.life_used for each in parts()}
    for name, own in (("Fixed", np.full(2000, 150)), ("Measured", loads)):
        life_h = rupture_life(**STEEL, stresses_mpa=own, temperatures_k=celsius + 273.15).life_h
        assert found[name] == pytest.approx(2000 / 60 / life_h, rel=0.01)


def test_a_new_block_reads_as_little_after_a_year_as_after_a_day(truck, stress, monkeypatch):
    rng, read, costs = np.random.default_rng(0), [], []
    rule(stress)
    chunks, unpack = summing.sample_chunks, Tally.from_bytes
    monkeypatch.setattr(
        summing, "sample_chunks", lambda *args: (read.append(len(c[0])) or c for c in chunks(*args))
    )
    monkeypatch.setattr(Tally, "from_bytes", lambda data: read.append("tally") or unpack(data))
    for days in (np.arange(1), np.arange(1, 365)):
        times = (T + DAY * days[:, None] + np.arange(100)).ravel()
        add_samples(truck, stress, times, road(rng, len(times)))
        before = part().life_used
        read.clear()
        add_samples(truck, stress, times[-1] + 1 + np.arange(200), road(rng, 200))
        with CaptureQueriesContext(connection) as queries:
            assert part().life_used > before
        costs.append((list(read), sum("fleet_damage" in query["sql"] for query in queries)))
    assert costs[0] == costs[1]
    assert costs[0][0] == ["tally", 200, "tally"]
    assert DamageStretch.objects.count() == 365


def test_damage_survives_the_retention_and_what_may_follow_it(truck, stress):
    rng = np.random.default_rng(1)
    days = [road(rng, 2500) for _ in range(5)]

    def send(day):
        add_samples(truck, stress, T + day * DAY + np.arange(2500), days[day])

    def drop():
        drop_old_samples(30, timezone.now())
        return SampleBlock.objects.exclude(data=None).count()

    def expect(chosen, inputs=CURVE):
        whole = np.concatenate([days[day] for day in chosen])
        assert part().life_used == pytest.approx(by_calculators(whole, inputs), rel=0.01)

    own = rule(stress)
    for day in (0, 2, 3):
        send(day)
    assert drop() == 3  # they are not summed yet
    expect([0, 2, 3])
    assert drop() == 0
    for day in (4, 1):
        send(day)
        parts()
    assert drop() == 0
    call_command("recompute", "--all")
    expect(range(5))
    job = fit(T + 2.5 * DAY)
    expect([3, 4])
    delete_record(job, SYSTEM)
    edit(own, inputs=CURVE | {"exponent": 6})
    expect(range(5), CURVE | {"exponent": 6})
    delete_record(own, SYSTEM)
    forget_deleted_rules()
    assert parts() == []
    restore_record(Change.objects.filter(kind="damage_rules").latest("pk"), SYSTEM)
    merge(duplicate=truck, kept=add("vehicles", code="B"), actor=SYSTEM)
    expect(range(5), CURVE | {"exponent": 6})


def test_damage_starts_afresh_with_the_part_in_its_place(truck, stress):
    history = road(np.random.default_rng(2), 2000)
    add_samples(truck, stress, T + np.arange(2000), history)
    rule(stress, position="left")
    assert (part().since, part().observed_share) == ("first_sample", 1)
    assert "first sample" in part().explanation
    fit(T + 500, position="right")
    assert part().life_used == pytest.approx(by_calculators(history), rel=0.01)
    fit(T + 1200, position="left")
    assert (part().since, part().from_s) == ("replacement", T + 1200)
    assert part().life_used == pytest.approx(by_calculators(history[1200:]), rel=0.01)
    add("units", serial="F-1", component="Frame")
    fitting = add("fittings", serial="F-1", vehicle="A", position="left", fitted_at=at(T + 3 * DAY))
    assert (part().since, part().life_used, part().reason) == ("unit", 0, "no_samples")
    add_samples(truck, stress, T + 4 * DAY + np.arange(300), history[:300])
    assert part().life_used == pytest.approx(by_calculators(history[:300]), rel=0.01)
    edit(fitting, removed_at=at(T + 9 * DAY), removal="worn")
    assert (part().life_used, part().reason) == (None, "removed")


def test_samples_dated_ahead_wait_for_their_time(truck, stress):
    rule(stress)
    add_samples(truck, stress, [T, T + 1, T + 2, timezone.now().timestamp() + DAY], [0, 200, 0, 900])
    assert part().life_used == pytest.approx(by_calculators([0, 200, 0]))
    add_samples(truck, stress, [T + 3], [300])
    assert part().life_used == pytest.approx(by_calculators([0, 200, 0, 300]))
