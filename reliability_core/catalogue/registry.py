"""Finds the methods: every module of the engine that declares one is a subject or lies in one."""

import importlib
import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from reliability_core.catalogue.declaration import DECLARED, Method

_FOLDER = str(files("reliability_core"))
_WITHOUT_METHODS = {"catalogue", "drift", "load_damage", "operations", "signal_life"}
# From records towards physics. A subject not named here follows these.
_READING_ORDER = ("indicators", "field_data", "life", "systems", "wear", "diagnostics", "fatigue", "cracks")


@dataclass(frozen=True)
class Subject:
    name: str
    title: str  # the first line of its docstring
    methods: tuple[Method, ...]


def _load_subjects() -> Iterator[str]:
    found = {module.name for module in pkgutil.iter_modules([_FOLDER])} - _WITHOUT_METHODS
    for name in [each for each in _READING_ORDER if each in found] + sorted(found - set(_READING_ORDER)):
        subject = importlib.import_module(f"reliability_core.{name}")
        for module in pkgutil.walk_packages(getattr(subject, "__path__", []), f"{subject.__name__}."):
            importlib.import_module(module.name)
        yield name


@cache
def subjects() -> tuple[Subject, ...]:
    listed = []
    for name in list(_load_subjects()):
        methods = sorted((each for each in DECLARED.values() if each.subject == name), key=lambda m: m.title)
        if methods:
            doc = importlib.import_module(f"reliability_core.{name}").__doc__ or name
            listed.append(Subject(name, doc.strip().splitlines()[0].rstrip("."), tuple(methods)))
    return tuple(listed)


def all_methods() -> dict[str, Method]:
    return {each.name: each for subject in subjects() for each in subject.methods}


def find_method(name: str) -> Method | None:
    """Loads no more subjects than it must."""
    if name not in DECLARED:
        for _ in _load_subjects():
            if name in DECLARED:
                break
    return DECLARED.get(name)
