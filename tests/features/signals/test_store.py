import math

import numpy as np
import pytest

from fleet.features.signals.models import SampleBlock
from fleet.features.signals.selectors.means import means
from fleet.features.signals.selectors.samples import chunks_us, samples
from fleet.features.signals.selectors.series import series_states
from fleet.features.signals.storage.codec import pack, unpack
from fleet.records.models import StaleMark
from fleet.results import result_store
from fleet.results.layers import ONLY_PAGE
from fleet.results.observation.inference import SIGNS
from fleet.results.rebuild.draining import recompute
from tests.factories import add
from tests.features.signals.sampling import add_samples, piece, store

T = 1_735_689_600  # 2025-01-01, 00:00 UTC
DAY = 86_400
NOISE = np.random.default_rng(1).normal(0, 1, 5000)


@pytest.mark.parametrize(
    ("values", "most_bytes"),
    [
        (np.round(90 + NOISE, 1), 1.2),
        (np.round(100 * NOISE, 3), 3.2),
        (np.rint(300 * NOISE) * 0.1, 3),
        (np.rint(512 + 100 * NOISE) * 5 / 1023, 3),
        ((90 + NOISE).astype(np.float32).astype(float), 4),
        (NOISE, 9),
        (np.array([1.5, -1.5, 1e12, 5e-324, -1e-300, 1 / 3, -1 / 3]), 30),
        (np.array([1 / 3, -1 / 3]), 40),
        (np.array([0.000000001, 999999999999.0]), 40),
        (np.array([7.0]), 50),
    ],
)
def test_values_come_back_exactly_and_take_little_room(values, most_bytes):
    times = T * 10**6 + np.rint(np.arange(len(values)) * 1e6 / 3).astype(np.int64)
    data = pack(times, values)
    assert [each.tolist() for each in unpack(data)] == [times.tolist(), values.tolist()]
    assert len(data) <= most_bytes * len(values)


def test_any_cuts_in_any_order_and_repeated_give_the_same_samples(truck, heat):
    rng, times, values = np.random.default_rng(2), T + 30.0 * np.arange(5000), np.round(NOISE, 2)
    cuts = [np.arange(start, 5000, 2)[: rng.integers(1, 900)] for start in rng.integers(0, 5000, 20)]
    cuts += np.split(np.arange(5000), np.sort(rng.integers(0, 5000, 20)))
    rng.shuffle(cuts)
    for at in range(0, len(cuts), 3):
        store(*(piece(truck, heat, times[cut], values[cut], whole=True) for cut in cuts[at : at + 3]))
    assert [each.tolist() for each in samples(truck.pk, heat.pk)] == [times.tolist(), values.tolist()]
    chunks = [each[1] for each in chunks_us(truck.pk, heat.pk, 0, 2**60, size=1)]
    assert np.concatenate(chunks).tolist() == values.tolist()
    assert samples(truck.pk, heat.pk, T + 30, T + 90)[1].tolist() == values[1:3].tolist()
    assert series_states()[0][2:6] == (5000, times[0], times[-1], values[-1])
    assert SampleBlock.objects.count() <= 3
    assert means([heat.pk]).values[:, 0] == pytest.approx([values[:2880].mean(), values[2880:].mean()])


def test_other_values_refuse_their_block_and_no_other(truck, heat):
    add_samples(truck, heat, [T], [1])
    assert store(
        piece(truck, heat, [T, T + 1], [2, 2], whole=True),
        piece(truck, heat, [T + 1, T + 2], [3, 3], whole=True),
        piece(truck, heat, [T + 2, T + 3], [4, 4], whole=True),
        piece(truck, heat, [T, T + 2, T + 4], [1, 5, 5]),
    ) == [[2, 2], [0, 0], [2, 2], [1, 2, 0]]
    assert store(piece(truck, heat, [T + 4.0004, T + 5], [5, 6], slack_us=1000)) == [[1, 0]]
    assert samples(truck.pk, heat.pk)[1].tolist() == [1, 3, 3, 5, 6]


def test_a_block_that_overlaps_another_between_its_times_is_refused(truck, heat):
    store(piece(truck, heat, T + np.arange(5), [1] * 5, whole=True))
    add_samples(truck, heat, [T + 7.5], [9])
    assert store(
        piece(truck, heat, [T + 1.5, T + 2.5], [900, -900], whole=True),
        piece(truck, heat, [T + 6, T + 7, T + 8], [2, 2, 2], whole=True),
    ) == [[2, 2], [0, 0, 0]]
    assert store(piece(truck, heat, [T + 4, T + 5, T + 6], [1, 3, 2], whole=True)) == [[1, 0, 1]]


def test_a_reader_learns_from_when_a_series_changed(truck, heat):
    def state_after(time_s):
        add_samples(truck, heat, [time_s], [1])
        return series_states()[0]

    first, second, repeat, late = map(state_after, [T, T + 60, T + 60, T + 30])
    assert first.changed_from_s(0, 0) == -math.inf
    assert T < second.changed_from_s(first.revision, first.last_s) < T + 0.001
    assert repeat.changed_from_s(second.revision, second.last_s) is None
    assert late.changed_from_s(second.revision, second.last_s) == T + 30


def test_means_are_aligned_and_a_sample_shows_presence(truck, heat):
    load = add("signals", name="load", role="duty")
    recompute()
    add_samples(truck, heat, [T + 50_000, T + 50_001, T + 9 * DAY + 50_000], [1, 3, 5])
    add_samples(truck, load, T + 40_000 + np.arange(100), np.arange(100))
    both = means([load.pk, heat.pk])
    assert both.times.tolist() == [T, T + 9 * DAY]
    np.testing.assert_array_equal(both.values, [[49.5, 2], [np.nan, 5]])
    assert not len(means([heat.pk], from_s=T + 60_000, to_s=T + DAY).times)
    assert not StaleMark.objects.filter(since_s=None).exists()
    assert recompute() == 1
    (signs,) = result_store.read(SIGNS, [ONLY_PAGE])
    assert signs["last_reading"] - signs["first_reading"] == 9 * DAY
