"""What the features have the recompute read, compute and store. They declare it in their `results`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fleet.platform.background.processes import Map
from fleet.platform.registry import Registry
from fleet.results.layers import Layer, Rows
from fleet.results.rebuild.history import History


class Entry(NamedTuple):
    """Rows of a layer, and the page of each."""

    layer: Layer
    rows: Rows
    pages: Rows


class TableRows(NamedTuple):
    """Rows of an ordinary table of results, in the fields that the builder has declared."""

    model: Any
    rows: Sequence[tuple[Any, ...]]


Build = Callable[[History], Iterable[Entry | TableRows]]


@dataclass(frozen=True)
class Builder:
    build: Build
    layers: tuple[Layer, ...]
    tables: Mapping[Any, Sequence[str]]  # models with a `vehicle`, and the fields that are written


@dataclass(frozen=True)
class FleetResult:
    """A second stage, which is computed from all vehicles' stored results."""

    is_lagging: Callable[[], bool]
    task: str  # the periodic task that brings it up to date
    update: Callable[[Map], None]  # the same, waiting for whoever is at it
    drop: Callable[[], None]
    # The models that it writes and pages read. A binary column may change only with another one.
    tables: tuple[Any, ...] = ()


BUILDERS: Registry[Builder] = Registry("results")
FLEET_RESULTS: Registry[FleetResult] = Registry("results")


def vehicle_result(
    *layers: Layer, tables: Mapping[Any, Sequence[str]] | None = None
) -> Callable[[Build], Build]:
    """Declares the function that gives one vehicle's rows in those layers and tables."""

    def declare(build: Build) -> Build:
        BUILDERS.add(build.__name__, Builder(build, layers, tables or {}))
        return build

    return declare


def result_tables() -> dict[Any, Sequence[str]]:
    return {model: fields for builder in BUILDERS.values() for model, fields in builder.tables.items()}
