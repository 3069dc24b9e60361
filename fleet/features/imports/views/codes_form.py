"""The step for a column's values: which rows to take, which jobs are failures, and what codes mean."""

from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fleet.features.imports.columns import job_classes
from fleet.features.imports.columns.mapping import Source, cells_of, find_sources
from fleet.features.imports.files import vocabulary as known
from fleet.features.imports.files.columns import Column
from fleet.features.imports.files.tables import Table
from fleet.features.imports.recipes import ANY_OTHER, Recipe
from fleet.features.imports.views.labels import column_label, model_field
from fleet.platform.language import shown_header
from fleet.platform.text import fold
from fleet.records.kinds import Type

VALUES_OFFERED = 300
_SPLIT, _FILTER = "split", "filter"
_LEAVE_OUT = "leave out"


@dataclass
class Section:
    key: str
    title: str
    note: str
    needs_answer: bool
    values: list[tuple[str, int | None, str]] = field(default_factory=list)  # code, its rows, its form field
    rows: list[tuple[str, int | None, forms.BoundField]] = field(default_factory=list)


class CodesForm(forms.Form):
    def __init__(self, *args: Any, table: Table, recipe: Recipe) -> None:
        super().__init__(*args)
        self.recipe = recipe
        self.sections: list[Section] = []
        if recipe.split_column:
            self._add_split(table.columns[table.require(recipe.split_column)])
        for header, wanted in recipe.where.items():
            self._add_filter(header, table.columns[table.require(header)], wanted)
        for source in find_sources(table, recipe, uses_miles=False):
            if source.headers and source.column.type in (Type.NAME, Type.STORED_NAME, Type.FLAG, Type.CHOICE):
                self._add_translation(source, cells_of(table, source))

    @property
    def needs_answer(self) -> bool:
        return any(section.needs_answer for section in self.sections)

    def _add_split(self, cells: Column) -> None:
        title = _("Failure or maintenance, by %(column)s") % {"column": self.recipe.split_column}
        section = Section(_SPLIT, title, _("A row whose value is not assigned is rejected."), True)
        choices = [
            ("failures", _("Failure")),
            ("maintenance", _("Maintenance")),
            (_LEAVE_OUT, _("Leave out")),
        ]
        split = self.recipe.split or job_classes.classes_of(cells.texts[:VALUES_OFFERED])
        chosen = {code: kind or _LEAVE_OUT for code, kind in split.items()}
        self._add(section, cells, chosen, choices)

    def _add_filter(self, header: str, cells: Column, wanted: list[str]) -> None:
        title = _("Rows to take, by %(column)s") % {"column": shown_header(header)}
        section = Section(_FILTER, title, _("The other rows are counted as filtered."), True)
        self._add(section, cells, dict.fromkeys(wanted, True), None)

    def _add_translation(self, source: Source, cells: Column) -> None:
        column, choices = source.column, []
        readable: Any = None
        if column.type is Type.FLAG:
            choices, readable = [("yes", _("Yes")), ("no", _("No"))], known.YES_WORDS | known.NO_WORDS
        elif column.type is Type.CHOICE:
            choices = model_field(column, self.recipe.kind).choices
            readable = {value for value, _label in choices}
        names = {"ours": column_label(column, self.recipe.kind), "column": source}
        section = Section(
            source.name,
            _("%(ours)s, from %(column)s") % names,
            _("A value without an answer follows “any other value”, or else stays as it is."),
            readable is not None and any(text and fold(text) not in readable for text in cells.texts),
        )
        self._add(section, cells, self.recipe.translations.get(source.name, {}), choices)

    def _add(self, section: Section, cells: Column, chosen: dict[str, Any], choices: Any) -> None:
        counts: dict[str, Any] = dict.fromkeys(map(fold, chosen), 0)  # a saved code may be absent this month
        spelling = {fold(code): code for code in (*chosen, *cells.texts)}
        for text, count in zip(cells.texts, cells.counts(), strict=True):
            counts[fold(text)] = counts.get(fold(text), 0) + count
        answers = {fold(code): answer for code, answer in chosen.items()}
        codes = [code for code in sorted(counts, key=lambda code: -counts[code]) if code != ANY_OTHER]
        codes = [
            code for at, code in enumerate(codes) if code in answers or (at < VALUES_OFFERED and counts[code])
        ]
        for code in codes + [ANY_OTHER] * (section.key != _FILTER):
            name = f"{section.key}-{sha256(code.encode()).hexdigest()[:12]}"
            label = _("any other value") if code == ANY_OTHER else spelling[code] or _("(empty)")
            options: dict[str, Any] = {"label": label, "required": False, "initial": answers.get(code)}
            if choices is None:
                self.fields[name] = forms.BooleanField(**options)
            elif choices:
                self.fields[name] = forms.ChoiceField(choices=[("", ""), *choices], **options)
            else:
                self.fields[name] = forms.CharField(max_length=200, **options)
            rows = None if code == ANY_OTHER else counts[code]
            section.values.append((spelling.get(code, code), rows, name))
            section.rows.append((label, rows, self[name]))
        self.sections.append(section)

    def new_recipe(self) -> Recipe:
        answers = {
            section.key: {
                code: self.cleaned_data[name]
                for code, _count, name in section.values
                if self.cleaned_data[name]
            }
            for section in self.sections
        }
        split, wanted = answers.pop(_SPLIT, {}), list(answers.pop(_FILTER, {}))
        return replace(
            self.recipe,
            split={code: "" if kind == _LEAVE_OUT else kind for code, kind in split.items()},
            where=dict.fromkeys(self.recipe.where, wanted),
            translations={name: codes for name, codes in answers.items() if codes},
        )
