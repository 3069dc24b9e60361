"""The sections and links that features add to a vehicle's page, in their `sections` modules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
from fleet.results.probes import probe
from fleet.ui.figure_context import FigureContext
from fleet.ui.kit.base import Component, Text


@dataclass(kw_only=True)
class VehiclePage(FigureContext):
    request: FleetRequest
    vehicle: Vehicle
    present: bool  # it is at one of the viewer's depots today


Section = Callable[[VehiclePage], Sequence[Component]]
SECTIONS: Registry[Section] = Registry("sections")
LINKS: Registry[tuple[Text, Callable[[VehiclePage], str]]] = Registry("sections")


def add_link(label: Text, url_of: Callable[[VehiclePage], str], *, order: int) -> None:
    """Shown while the vehicle is present, unless the address is ""."""
    LINKS.add(f"{url_of.__module__}:{order}", (label, url_of), order=order)


def vehicle_section(*, order: int, past: bool = False, needs: Any = None) -> Callable[[Section], Section]:
    """Only a section of the `past`, which keeps to the viewer's depots, shows once the vehicle has left.

    One that `needs` a row of some model is skipped for a vehicle that has none, which spares its queries.
    """
    has_rows = needs and probe(lambda pk: needs.objects.filter(vehicle=pk))

    def register(section: Section) -> Section:
        def shown(page: VehiclePage) -> Sequence[Component]:
            return (
                section(page) if (past or page.present) and (not needs or has_rows(page.vehicle.pk)) else []
            )

        return SECTIONS.add(f"{section.__module__}.{section.__name__}", shown, order=order)

    return register
