"""The step in which a person confirms which of the file's columns is which of ours."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.features.imports.columns.chosen_rows import with_split_column
from fleet.features.imports.columns.earlier_imports import recall, stored_codes
from fleet.features.imports.columns.guessing import in_km, in_miles
from fleet.features.imports.columns.mapping import (
    Source,
    columns_of,
    find_sources,
    missing_columns,
    wide_sources,
)
from fleet.features.imports.columns.profiles import NUMBER_TYPES
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.pipeline import kinds_in_file
from fleet.features.imports.recipes import SHOP_LOG, Recipe
from fleet.features.imports.views.labels import column_label
from fleet.platform.access import Actor
from fleet.platform.language import shown_header
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS, Type
from fleet.ui.submissions.numbers import plain_number

# Only our own exports have these, so they are offered only where the file does.
_RARE = {
    "odometer_review",
    "hours_review",
    "value_review",
    *(each.name for kind in KINDS.values() for each in kind.file_columns),
}
_UNANSWERED = "\N{REPLACEMENT CHARACTER}"  # no header


@dataclass
class FormRow:
    label: str
    required: bool
    column: forms.BoundField
    detail: forms.BoundField | None  # the time of day, the unit, or a second amount
    constant: forms.BoundField
    question: str = ""  # where the guess is in doubt


class ColumnsForm(forms.Form):
    def __init__(self, *args: Any, table: Table, recipe: Recipe, actor: Actor, fleet: FleetSettings) -> None:
        super().__init__(*args)
        self.headers = [(header, _with_example(table, header)) for header in table.columns]
        guess = partial(find_sources, table, uses_miles=fleet.uses_miles, stored_codes=stored_codes(actor))
        try:
            sources = guess(recipe := recall(table, recipe, actor))
        except FileRefusedError:  # the recipe was made for other columns
            sources = guess(Recipe(recipe.kind))
        with suppress(AmbiguityError):  # then the person chooses
            recipe = with_split_column(table, recipe)
        self.recipe = replace(recipe, fleet_zone=recipe.fleet_zone or str(fleet.zone))
        self.notes = [note for source in sources for note in source.notes]
        if wide := ", ".join(quoted(source.name) for source in wide_sources(table, recipe.kind, sources)):
            self.notes.append(
                _("These are read by their headers, and need no choice: %(columns)s.") % {"columns": wide}
            )
        found = {each.column.name: each for each in sorted(sources, key=_precedence)}
        self.questions = {name: _question(source) for name, source in found.items() if source.choices}
        self.columns = {
            name: column
            for name, column in columns_of(recipe.kind).items()
            if name in found or name not in _RARE
        }
        for name, column in self.columns.items():
            self._add_column(found.get(name) or Source(column, in_miles(name) if fleet.uses_miles else name))
        if recipe.kind == SHOP_LOG:
            label = _("Tell failures from maintenance by")
            self._add_choice("split_column", label, _("Choose"), recipe.split_column, required=True)
        self._add_choice(
            "filter_column", _("Take only some rows, by"), _("Take all rows"), *list(recipe.where)[:1]
        )
        if "vehicle" in self.columns and actor.depot_ids is None:
            self.fields["create_vehicles"] = forms.BooleanField(
                label=_("Add vehicles that are not known yet"),
                required=False,
                initial=recipe.create_vehicles or (recipe.guess and not Vehicle.objects.exists()),
            )
        self._add_update_options(recipe, actor)

    def _add_update_options(self, recipe: Recipe, actor: Actor) -> None:
        kinds = kinds_in_file(recipe.kind)
        if "reference" in self.columns:
            self.fields["match_on"] = forms.ChoiceField(
                label=_("A row without a reference, on the day of a stored job of its vehicle"),
                choices=[
                    ("row", _("Is another job, unless the whole row is the same")),
                    ("date", _("Updates that job: match on vehicle and date")),
                ],
                initial=recipe.match_on,
                required=False,
            )
        if any(kind.visible_to(actor).exists() for kind in kinds):
            self.fields["edits"] = forms.ChoiceField(
                label=_("What people have edited or deleted here"),
                choices=[
                    ("merge", _("Stays, unless the file has changed the same value")),
                    ("keep", _("Stays, even where the file has changed the same value")),
                    ("overwrite", _("Gives way to the file; deleted records come back")),
                ],
                initial=recipe.edits,
                required=False,
            )

    def _add_choice(
        self, name: str, label: str, none: str, initial: str = "", *, required: bool = False
    ) -> None:
        self.fields[name] = forms.ChoiceField(
            label=label, choices=[("", none), *self.headers], initial=initial, required=required
        )

    def _add_column(self, source: Source) -> None:
        column, constant = source.column, source.constant
        name, label = column.name, column_label(column, self.recipe.kind)
        headers, miles = source.headers, source.name != name
        if name in ("cost", "amount") and (
            source.is_product or len(headers) > 2
        ):  # more than the two lists can show
            headers = (str(source),)
        self._add_choice(name, label, _("Not in the file"), *headers[:1])
        main: Any = self.fields[name]
        formulas = {*headers[:1], *source.choices} - {header for header, _example in self.headers} - {""}
        main.choices += [(formula, shown_header(formula).replace("*", " × ")) for formula in sorted(formulas)]
        if source.choices:
            main.choices = [(_UNANSWERED, _("Choose")), *main.choices]
            main.initial = _UNANSWERED
        if column.type in (Type.START, Type.END):
            self._add_choice(
                f"{name}-detail", _("%s: time of day") % label, _("No separate time"), *headers[1:2]
            )
        elif name in ("cost", "amount"):
            self._add_choice(f"{name}-detail", _("%s: plus") % label, _("Add no other column"), *headers[1:2])
        elif column.type is Type.KM:
            self.fields[f"{name}-detail"] = forms.ChoiceField(
                label=_("%s: unit") % label,
                choices=[("km", _("in kilometres")), ("miles", _("in miles"))],
                initial="miles" if miles else "km",
                required=False,
            )
        self.fields[f"{name}-constant"] = forms.CharField(
            label=_("%s: value for empty cells") % label, initial=constant, required=False, max_length=200
        )
        for part in (name, f"{name}-detail", f"{name}-constant"):
            if field := self.fields.get(part):
                field.widget.attrs["aria-label"] = field.label

    def rows(self) -> list[FormRow]:
        return [
            FormRow(
                str(self.fields[name].label),
                column.required,
                self[name],
                self[f"{name}-detail"] if f"{name}-detail" in self.fields else None,
                self[f"{name}-constant"],
                self.questions.get(name, ""),
            )
            for name, column in self.columns.items()
        ]

    def options(self) -> list[forms.BoundField]:
        return [
            self[name]
            for name in ("split_column", "filter_column", "match_on", "edits", "create_vehicles")
            if name in self.fields
        ]

    def clean(self) -> None:
        given = self.cleaned_data
        for name in self.questions:
            if given.get(name) == _UNANSWERED:
                self.add_error(name, _("Choose one of the answers."))
                return
        named = {name for name in self.columns if given.get(name) or given.get(f"{name}-constant")}
        for name, column in self.columns.items():
            if column.type in NUMBER_TYPES and (typed := given.get(field := f"{name}-constant")):
                try:
                    given[field] = _unmistakable(typed)
                except forms.ValidationError as error:
                    self.add_error(name, error)
        for name in missing_columns(self.recipe.kind, named):
            self.add_error(name, _("Choose a column, or give one value for all rows."))

    def new_recipe(self) -> Recipe:
        given, old = self.cleaned_data, self.recipe
        columns, constants = {}, {}
        for name, column in self.columns.items():
            detail = given.get(f"{name}-detail", "")
            ours = in_miles(name) if column.type is Type.KM and detail == "miles" else name
            joined = given[name] and detail and column.type is not Type.KM
            columns[ours] = f"{given[name]}+{detail}" if joined else given[name]
            if given[f"{name}-constant"]:
                constants[ours] = given[f"{name}-constant"]
        split_column, filter_column = given.get("split_column", ""), given["filter_column"]
        return replace(
            old,
            columns=columns,
            constants=constants,
            guess=False,
            match_on=given.get("match_on") or old.match_on,
            edits=given.get("edits", ""),
            create_vehicles=given.get("create_vehicles", False),
            split_column=split_column,
            split=old.split if split_column == old.split_column else {},
            where={filter_column: old.where.get(filter_column, [])} if filter_column else {},
            translations={
                name: codes
                for name, codes in old.translations.items()
                if columns.get(name) and columns[name] == old.columns.get(in_km(name))
            },
        )


def _unmistakable(typed: str) -> str:
    """A typed number means what it does in any form, but three decimals could be a file's thousands."""
    number = plain_number(typed)
    return f"{number}0" if re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", number) else typed


def _precedence(source: Source) -> tuple[bool, bool]:
    """Of two sources of one column the form shows that of the rows without a unit, else that in km."""
    return "" in source.units, source.name == source.column.name


def _question(source: Source) -> str:
    listed = ", ".join(
        quoted(shown_header(choice).replace("*", " × ")) for choice in source.choices if choice
    )
    if "" in source.choices:
        return _("Is it %(column)s? Its values do not rise with time, as a meter's do.") % {"column": listed}
    return _("Which is it? More than one fits: %(columns)s.") % {"columns": listed}


def _with_example(table: Table, header: str) -> str:
    example = next(filter(None, table.columns[header].texts), "")
    return shown_header(header) + (f" · {quoted(example, 24)}" if example else "")
