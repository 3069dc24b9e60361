"""How the lower layers learn what the features declare, without importing any of them."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TypeVar

from django.conf import settings

T = TypeVar("T")


@cache
def feature_modules(name: str) -> tuple[ModuleType, ...]:
    """Imports the module of that name in each feature that has one. Of a package, also all its modules."""
    paths = (f"{package}.{name}" for package in settings.FLEET_FEATURES)
    modules = tuple(import_module(path) for path in paths if find_spec(path))
    for module in modules:
        for child in pkgutil.iter_modules(getattr(module, "__path__", [])):
            import_module(f"{module.__name__}.{child.name}")
    return modules


class Registry(Mapping[str, T]):
    """What the features add in their modules of one name, which are imported at the first read.

    It iterates by `order`, then by name, so never by the accident of which module was imported first.
    """

    def __init__(self, module_name: str) -> None:
        self._module_name = module_name
        self._items: dict[str, T] = {}
        self._orders: dict[str, float] = {}

    def add(self, name: str, item: T, *, order: float = 0) -> T:
        if name in self._items:
            raise ValueError(f"{name!r} is registered twice.")
        self._orders[name] = order
        self._items = dict(
            sorted((self._items | {name: item}).items(), key=lambda pair: (self._orders[pair[0]], pair[0]))
        )
        return item

    def __getitem__(self, name: str) -> T:
        feature_modules(self._module_name)
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        feature_modules(self._module_name)
        return iter(self._items)

    def __len__(self) -> int:
        feature_modules(self._module_name)
        return len(self._items)
