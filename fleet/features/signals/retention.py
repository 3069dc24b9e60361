"""Drops old samples and keeps their roll-ups. It is off unless a setting asks."""

from collections.abc import Callable

from fleet.features.signals.selectors.series import SeriesState
from fleet.platform.registry import Registry

# What reads raw samples says here, in its `results`, from which time it still needs them; infinity if none.
SAMPLES_NEEDED_FROM: Registry[Callable[[SeriesState], float]] = Registry("results")
