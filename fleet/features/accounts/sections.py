"""The cards of "My account". A later feature adds its own in its `sections` module."""

from collections.abc import Callable

from fleet.platform.middleware import FleetRequest
from fleet.platform.registry import Registry
from fleet.ui import kit

ACCOUNT_SECTIONS: Registry[Callable[[FleetRequest], kit.Component | None]] = Registry("sections")
