"""Headers keep the mapping, zone, date order and decimal mark of earlier imports, for next month's file."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fleet.features.imports.columns import chosen_rows, mapping
from fleet.features.imports.columns.guessing import in_km
from fleet.features.imports.columns.row_log import REJECTED_HEADERS
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import Recipe
from fleet.platform.access import Actor, known_vehicles
from fleet.platform.models.settings import FleetSettings

_REJECTED_ROWS_KEEP = ("constants", "date_order", "decimal", "time_zone", "cost_per")


class _Earlier(NamedTuple):
    recipe: Recipe
    columns: dict[str, str]  # ours: theirs, as it was read
    is_from_first_release: bool
    run_id: int
    date_orders: list[str]
    decimal_marks: list[str]  # none if it had another delimiter: another program may have saved it


def settle_columns(
    table: Table, recipe: Recipe, actor: Actor, fleet: FleetSettings, note: Callable[[str], None]
) -> tuple[Recipe, list[mapping.Source]]:
    """What the recipe states, then what earlier imports did, then guesses."""
    kept = recall(table, recipe, actor)
    if any(theirs and theirs != ours for ours, theirs in kept.columns.items() - recipe.columns.items()):
        note(_("These headers were imported before, and keep their mapping until you change it."))
    kept = chosen_rows.with_split_column(table, kept)
    codes = stored_codes(actor)
    return kept, mapping.find_sources(table, kept, uses_miles=fleet.uses_miles, stored_codes=codes)


def stored_codes(actor: Actor) -> Callable[[], Collection[str]]:
    """The texts that find a stored vehicle, fetched only if a guess needs them."""
    return lambda: [text for row in known_vehicles(actor).values_list("code", "plate", "vin") for text in row]


def recall(table: Table, recipe: Recipe, actor: Actor) -> Recipe:
    """The recipe, with what it leaves open taken from the imports of files with the same headers."""
    runs = ImportRun.objects.filter(recipe__kind=recipe.kind).order_by("pk")
    earlier = list(_with_these_headers(table, runs.filter(state=ImportRun.State.DONE)))
    if REJECTED_HEADERS[0] in table.columns:
        own = runs if actor.depot_ids is None else runs.filter(user=actor.user_id)
        if origin := list(_with_these_headers(table, own.filter(report__counts__rejected__gt=0)))[-1:]:
            earlier += origin
            kept = {
                name: getattr(recipe, name) or getattr(origin[0].recipe, name) for name in _REJECTED_ROWS_KEEP
            }
            recipe = replace(recipe, **kept) if recipe.guess else recipe
    if not earlier:
        return recipe

    def latest(option: str) -> Any:
        recipes = (recipe, *(each.recipe for each in reversed(earlier)))
        return next(filter(None, (getattr(each, option) for each in recipes)), getattr(recipe, option))

    orders = {order for each in earlier for order in (*each.date_orders, each.recipe.date_order) if order}
    marks = {mark for each in earlier for mark in each.decimal_marks}
    recipe = replace(
        recipe,
        earlier_date_order=orders.pop() if len(orders) == 1 else "",
        earlier_decimal=marks.pop() if len(marks) == 1 else "",
        time_zone=latest("time_zone"),
        cost_per=latest("cost_per"),
        match_on=latest("match_on"),
        fleet_zone=earlier[0].recipe.fleet_zone,
        plain_headers=earlier[0].is_from_first_release,
    )
    if not recipe.guess:
        return recipe
    columns = _kept_columns(table, recipe, earlier)
    translations = {
        name: codes
        for each in earlier
        for name, codes in each.recipe.translations.items()
        if (ours := mapping.our_name(name, recipe.kind)) in columns
        and columns[ours] == each.columns.get(ours)
    }
    split_column = latest("split_column")
    splits = [each.recipe.split for each in earlier if each.recipe.split_column in ("", split_column)]
    return replace(
        recipe,
        columns=columns | recipe.columns,
        translations=translations | recipe.translations,
        split_column=split_column,
        split=recipe.split or next(filter(None, reversed(splits)), {}),
    )


def runs_of_source(table: Table, kind_names: Collection[str]) -> set[int]:
    """The imports of files with these headers, which are taken to come from one source."""
    runs = ImportRun.objects.filter(recipe__kind__in=list(kind_names), state=ImportRun.State.DONE)
    return {each.run_id for each in _with_these_headers(table, runs)}


def _kept_columns(table: Table, recipe: Recipe, earlier: list[_Earlier]) -> dict[str, str]:
    def ours(name: str) -> str:
        return in_km(mapping.our_name(name, recipe.kind))

    columns = mapping.columns_of(recipe.kind)
    stated = set(map(ours, recipe.columns | recipe.constants))
    taken = {header for theirs in recipe.columns.values() for header in mapping.headers_in(table, theirs)[0]}
    kept = {
        name: theirs
        for name, theirs in earlier[-1].columns.items()
        if in_km(name) in columns.keys() - stated
        and taken.isdisjoint(mapping.headers_in(table, theirs)[0][-1:])
    }
    # A reference that is guessed only now would add the earlier rows a second time.
    left_out = {ours(name) for each in earlier for name, theirs in each.recipe.columns.items() if not theirs}
    left_out |= set(columns) if earlier[0].is_from_first_release else {"reference"} & set(columns)
    left_out -= stated | set(map(in_km, earlier[-1].columns))
    left_out -= set(mapping.missing_columns(recipe.kind, stated | set(map(in_km, kept))))
    return dict.fromkeys(left_out, "") | kept


def _with_these_headers(table: Table, runs: Any) -> Iterator[_Earlier]:
    headers = set(table.columns) - set(REJECTED_HEADERS)
    reported = ("report__columns", "report__unused", "report__date_orders", "report__decimal_marks")
    for pk, stored, read, unused, orders, marks in runs.values_list("pk", "recipe", *reported):
        recipe = Recipe.from_json(stored)
        # The report shows a constant in quotation marks.
        columns = {ours: theirs for ours, theirs in (read or {}).items() if not theirs.startswith('"')}
        try:
            found = {header for each in columns.values() for header in mapping.headers_in(table, each)[0]}
            found |= {
                table.require(name) for name in (*(unused or ()), *recipe.where, recipe.split_column) if name
            }
        except FileRefusedError:
            continue
        # A guessed column that splits a shop log is in neither list.
        unnamed = recipe.kind == mapping.SHOP_LOG and not recipe.split_column
        if columns and len(headers - found) <= unnamed:
            own_marks = (marks or {}).get(table.delimiter, [])
            yield _Earlier(recipe, columns, "fleet_zone" not in stored, pk, orders or [], own_marks)
