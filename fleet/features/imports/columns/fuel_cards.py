"""A fuel card's file holds two kinds of record. Whoever imports one is offered the other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from fleet.features.imports.columns import header_words
from fleet.features.imports.columns.guessing import rank
from fleet.features.imports.columns.profiles import VAGUE
from fleet.features.imports.recipes import Recipe

# For each of the two, the other, and the column that shows that a file holds it.
_OTHER = {"readings": ("expenses", "amount"), "expenses": ("readings", "odometer_km")}


def other_header(kind: str, unused: Sequence[str]) -> str | None:
    """The unused header that the other kind would read."""
    fits = {header: rank(_OTHER[kind][1], header) for header in unused} if kind in _OTHER else {}
    found = {header: fit for header, fit in fits.items() if fit is not None and fit < VAGUE}
    return min(found, key=found.__getitem__, default=None)


def offer(kind: str) -> str:
    """With a place for the header."""
    if kind == "readings":
        return _("%(column)s seems to be what the fuel cost. Import the same file as expenses, too.")
    return _("%(column)s seems to be an odometer. Import the same file as readings, too.")


def other_recipe(recipe: Recipe, columns: Mapping[str, str], unused: Sequence[str]) -> Recipe:
    """It reads the file in the same way. `columns` are those of the import that was made."""
    kind = _OTHER[recipe.kind][0]
    constants = {name: value for name, value in recipe.constants.items() if name == "vehicle"}
    if kind == "expenses" and not any(map(header_words.names_expense, unused)):
        constants["kind"] = "Fuel"  # a standard name, which is translated when it is shown
    return replace(
        recipe,
        kind=kind,
        columns={} if "vehicle" in constants else {"vehicle": columns["vehicle"]},
        constants=constants,
        translations={name: codes for name, codes in recipe.translations.items() if name == "vehicle"},
        guess=True,
        skip_bad_rows=False,
    )
