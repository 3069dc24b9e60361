"""The sections and links that features add to a vehicle's page, in their `sections` modules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fleet.platform.middleware import FleetRequest
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.registry import Registry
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


def vehicle_section(*, order: int, past: bool = False) -> Callable[[Section], Section]:
    """Only a section of the `past`, which keeps to the viewer's depots, shows once the vehicle has left."""

    def register(section: Section) -> Section:
        name = f"{section.__module__}.{section.__name__}"
        return SECTIONS.add(name, lambda page: section(page) if past or page.present else [], order=order)

    return register
