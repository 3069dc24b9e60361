"""The engine: numbers in, frozen results out.

Every method of the catalogue is importable from here (``from reliability_core import fit_life``).
Subjects load on first use, so importing the package itself costs nothing.
"""

from importlib.util import find_spec
from typing import Any

from reliability_core.errors import InputError

__all__ = ["InputError"]


def __getattr__(name: str) -> Any:
    # `from reliability_core import laws` asks here first, and must not load every subject.
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}") is None:
        from reliability_core.catalogue.registry import find_method

        if found := find_method(name):
            globals()[name] = found.function
            return found.function
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    from reliability_core.catalogue.registry import all_methods

    return sorted({*globals(), *all_methods()})
