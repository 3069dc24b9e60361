"""What the demo holds besides records."""

from collections.abc import Callable

from fleet.access import Actor

# Each runs once, in this order, after the records are in; all in one transaction.
FURNISHINGS: tuple[Callable[[Actor], None], ...] = ()
