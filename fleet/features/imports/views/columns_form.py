"""The step in which a person confirms which of the file's columns is which of ours."""

from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.features.imports.columns.guessing import in_km, in_miles
from fleet.features.imports.columns.mapping import columns_of, find_sources, missing_columns
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.files.text import quoted
from fleet.features.imports.recipes import SHOP_LOG, Recipe
from fleet.features.imports.views.labels import column_label
from fleet.platform.access import Actor
from fleet.platform.models.vehicles import Vehicle
from fleet.records import kinds
from fleet.records.kinds import KINDS, Type

# Only our own exports have these, so they are offered only where the file does.
_RARE = {
    "odometer_review",
    "hours_review",
    *(each.name for kind in KINDS.values() for each in kind.file_columns),
}


@dataclass
class FormRow:
    label: str
    required: bool
    column: forms.BoundField
    detail: forms.BoundField | None  # the time of day, the unit, or a second amount
    constant: forms.BoundField


class ColumnsForm(forms.Form):
    def __init__(self, *args: Any, table: Table, recipe: Recipe, actor: Actor, uses_miles: bool) -> None:
        super().__init__(*args)
        self.recipe = recipe
        self.headers = [(header, _with_example(table, header)) for header in table.columns]
        try:
            sources = find_sources(table, recipe, uses_miles=uses_miles)
        except FileRefusedError:  # the recipe was made for other columns
            sources = find_sources(table, Recipe(recipe.kind), uses_miles=uses_miles)
        found = {source.column.name: source for source in reversed(sources)}
        self.columns = {
            name: column
            for name, column in columns_of(recipe.kind).items()
            if name in found or name not in _RARE
        }
        for name, column in self.columns.items():
            source = found.get(name)
            miles = source.name != name if source else uses_miles
            self._add_column(
                column, source.headers if source else (), source.constant if source else "", miles
            )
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

    def _add_choice(
        self, name: str, label: str, none: str, initial: str = "", *, required: bool = False
    ) -> None:
        self.fields[name] = forms.ChoiceField(
            label=label, choices=[("", none), *self.headers], initial=initial, required=required
        )

    def _add_column(self, column: kinds.Column, headers: tuple[str, ...], constant: str, miles: bool) -> None:
        name, label = column.name, column_label(column, self.recipe.kind)
        self._add_choice(name, label, _("Not in the file"), *headers[:1])
        if column.type in (Type.START, Type.END):
            self._add_choice(
                f"{name}-detail", _("%s: time of day") % label, _("No separate time"), *headers[1:2]
            )
        elif name == "cost":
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
            )
            for name, column in self.columns.items()
        ]

    def options(self) -> list[forms.BoundField]:
        return [
            self[name] for name in ("split_column", "filter_column", "create_vehicles") if name in self.fields
        ]

    def clean(self) -> None:
        given = self.cleaned_data
        named = {name for name in self.columns if given.get(name) or given.get(f"{name}-constant")}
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


def _with_example(table: Table, header: str) -> str:
    example = next(filter(None, table.columns[header].texts), "")
    return f"{header} · {quoted(example, 24)}" if example else header
