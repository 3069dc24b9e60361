"""Charts, the retention and merges."""

from datetime import UTC, datetime

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from fleet.features.health.services.merges import merge
from fleet.features.signals import retention
from fleet.features.signals.models import SampleBlock, Series
from fleet.features.signals.selectors.means import means
from fleet.features.signals.selectors.series import series_states
from fleet.features.signals.storage.codec import US
from tests.factories import SYSTEM, add
from tests.features.signals.sampling import add_samples, stored

T, DAY = 1_735_689_600, 86_400  # 2025-01-01, 00:00 UTC


def chart(client, vehicle, **query):
    return client.get(reverse("vehicle-signals", args=[vehicle.pk]), query).context["content"][1]


def test_the_chart_goes_from_years_to_seconds_and_never_loses_a_peak(person, truck, heat):
    values = np.full(40_000, 80.0)
    values[12_345] = 130
    add_samples(truck, heat, T + np.arange(40_000) / 2, values)
    add_samples(truck, heat, [T - 700 * DAY, T + 40 * DAY], [70, 75])
    add("failures", vehicle="A", occurred_at="2024-06-01", description="Boiled")
    add("transfers", vehicle="A", date="2025-02-01", depot="South")
    viewer = person("viewer")
    whole = chart(viewer, truck)
    line, failures = whole.series
    assert len(line) < 10
    assert max(filter(None, line.upper)) == 130
    assert (failures.labels, whole.references[0].y) == (["Boiled"], 100)
    assert "40,002 samples" in whole.note
    assert "40,001 samples" in chart(person("viewer", "North"), truck, to="2026-01-01").note
    hours = chart(viewer, truck, **{"from": "2025-01-01T00:00Z", "to": "2025-01-01T04:00Z"})
    assert "28,800 samples" in hours.note
    assert max(hours.series[0].upper) == 130
    close = chart(viewer, truck, **{"from": "2025-01-01T01:42:52Z", "to": "2025-01-01 01:42:53.25+00:00"})
    assert close.series[0].y == [80, 130, 80]
    assert "40,002" in chart(viewer, truck, to="soon").note
    assert "Drag across" in viewer.get(reverse("vehicle-detail", args=[truck.pk])).text


def test_a_fleet_without_signals_sees_only_the_invitation(person, truck):
    manager = person()
    assert (
        manager.get(reverse("vehicle-detail", args=[truck.pk])).text.lower().count("signal") == 2
    )  # the menu
    assert "No signals yet" in manager.get(reverse("signal-list")).text


def test_the_retention_keeps_the_means_and_what_a_reader_still_needs(person, monkeypatch, truck, heat):
    for day in range(3):
        add_samples(truck, heat, T + day * DAY + np.arange(3000), np.arange(3000) % 7 + day)
    before, now = means([heat.pk], step_s=3600), datetime.fromtimestamp(T + 12 * DAY, UTC)
    with monkeypatch.context() as patch:
        patch.setattr(retention, "SAMPLES_NEEDED_FROM", {"reader": lambda _state: T + DAY + 5})
        assert retention.drop_old_samples(10, now) == 1
    assert SampleBlock.objects.get(data__isnull=True).last_us == (T + 2999) * US
    assert retention.drop_old_samples(10, now) == 1
    assert len(stored(truck, heat)) == 3000
    assert add_samples(truck, heat, [T + 1, T + 9000], [1, 1]) == [3, 0]
    np.testing.assert_array_equal(means([heat.pk], step_s=3600).values[[0, 2, 3]], before.values)
    assert "only hourly figures" in chart(person(), truck).note


def test_a_merge_keeps_each_sample_once_and_refuses_different_values(truck, heat):
    twin, other = add("vehicles", code="A2"), add("signals", name="heats", unit="°C", upper_limit=100)
    add_samples(truck, heat, [T, T + 2], [1, 3])
    add_samples(twin, heat, [T + 1, T + 2, T + 3], [2, 3, 4])
    add_samples(twin, other, [T + 4], [5])
    merge(duplicate=twin, kept=truck, actor=SYSTEM)
    merge(duplicate=other, kept=heat, actor=SYSTEM)
    assert stored(truck, heat) == [1, 2, 3, 4, 5]
    assert [state[2:6] for state in series_states()] == [(5, T, T + 4, 5)]
    add_samples(third := add("vehicles", code="A3"), heat, [T], [9])
    with pytest.raises(ValidationError, match="different values"):
        merge(duplicate=third, kept=truck, actor=SYSTEM)
    assert Series.objects.count() == 2
