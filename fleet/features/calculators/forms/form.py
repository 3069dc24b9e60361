"""A method's form: the controls that its declaration calls for, filled from a request or from inputs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from fleet.features.calculators.forms.cells import Unreadable, as_text, as_typed, uploaded_rows
from fleet.features.calculators.forms.controls import Box, Chosen, Control, Entry, Select, box_for
from fleet.features.calculators.forms.sheets import (
    GridSheet,
    ListSheet,
    MatrixSheet,
    RecordSheet,
    Sheet,
    listed,
    pair_life_sheets,
)
from fleet.ui.engine_text import translated
from reliability_core.catalogue import Alternatives, InputError, InputField, InputSet, Method, Report
from reliability_core.catalogue.request_size import refuse_oversized
from reliability_core.catalogue.shapes import MAX_DEPTH

MOST_SECTIONS = 300


class Section:
    """The controls of a method, or of one record within it."""

    def __init__(self, inputs: InputSet, path: str = "", depth: int = 0) -> None:
        self.inputs, self.path = inputs, path
        self.prefix = f"{path}." if path else ""
        self.controls = [
            control for each in inputs.in_form_order() if (control := self._control(each, depth))
        ]
        pair_life_sheets(self.controls)
        self.chosen: Chosen = {}

    def _control(self, declared: InputField | Alternatives, depth: int) -> Control | None:
        if isinstance(declared, Alternatives) or declared.shape.kind in ("choice", "boolean"):
            return Select(declared, self.prefix)
        item = declared.shape.item
        if (item or declared.shape).kind == "record":
            is_plain = item and _fits_a_table(item.record)
            return RecordSheet(declared, self.prefix) if is_plain else Group(declared, self.prefix, depth)
        if item is None:
            return Entry(declared, self.prefix)
        if item.item:
            return (
                MatrixSheet(declared, self.prefix)
                if declared.about.columns
                else GridSheet([declared], self.prefix)
            )
        table = self.inputs.tables.get(declared.about.table, [declared])
        columns = [
            each for each in table if each.shape.item and each.shape.item.kind not in ("list", "record")
        ]
        # At its last column, a table comes after every selector that one of its columns depends on.
        return ListSheet(columns, self.prefix) if declared is columns[-1] else None

    def fill(self, data: Any) -> None:
        """From inputs as the API takes them. They need not be valid."""
        data = data if isinstance(data, Mapping) else {}
        choices = {
            name: value if isinstance(value, str | int | float) else None
            for name, value in data.items()
            if name in self.inputs.fields
        }
        values = {**self.inputs.chosen(choices), **data}
        for control in self.controls:
            if isinstance(control, Sheet | Group):
                control.fill(data)
            elif isinstance(control, Entry | Select):
                value = values.get(control.box.path.removeprefix(self.prefix))
                control.box.text = as_typed(value) if isinstance(control, Entry) else as_text(value)
        self._settle()

    def bind(self, posted: Mapping[str, Any]) -> None:
        for control in self.controls:
            if isinstance(control, Group):
                control.bind(posted)
            else:
                for box in control.boxes():
                    box.text = posted.get(box.path, "")
        self._settle()

    def _settle(self) -> None:
        selects = [control for control in self.controls if isinstance(control, Select)]
        for select in selects:
            select.settle(self.inputs.in_force({each.name: each.selected.value for each in selects}))
        self.chosen = self.inputs.in_force({each.name: each.selected.value for each in selects})
        for control in self.controls:
            control.show(self.chosen)

    def read(self) -> dict[str, Any]:
        return {key: value for control in self.controls for key, value in control.read(self.chosen).items()}

    def walk(self) -> Iterator[Control]:
        """Every control, with those of the records that are shown."""
        for control in self.controls:
            yield control
            if isinstance(control, Group) and control.box.shown:
                for section in control.sections:
                    yield from section.walk()


def _fits_a_table(record: InputSet) -> bool:
    kinds = {(field.shape.item or field.shape).kind for field in record.fields.values()}
    return not record.alternatives and kinds <= {"number", "integer", "text"}


class Group(Control):
    """A record, or a list of them, that has choices or records of its own. Each is a nested section."""

    template = "calculators/group.html"

    def __init__(self, field: InputField, prefix: str, depth: int) -> None:
        self.field, self.box, self.depth = field, box_for(field, prefix + field.name), depth
        self.is_list = field.shape.item is not None
        self.is_fixed = not self.is_list and bool(field.about.required_when.clauses)
        self.sections: list[Section] = []

    @property
    def may_add(self) -> bool:
        return self.depth < MAX_DEPTH and len(self.sections) < (MOST_SECTIONS if self.is_list else 1)

    def _path(self, index: int) -> str:
        return f"{self.box.path}[{index}]" if self.is_list else self.box.path

    def _add(self) -> Section:
        record = (self.field.shape.item or self.field.shape).record
        self.sections.append(Section(record, self._path(len(self.sections)), self.depth + 1))
        return self.sections[-1]

    def fill(self, data: Mapping[str, Any]) -> None:
        for record in listed(data.get(self.field.name)) or [{}] * self.is_fixed:
            if self.may_add:
                self._add().fill(record)

    def bind(self, posted: Mapping[str, Any]) -> None:
        """A record is there if a field is posted under its own path."""
        while self.may_add and (self.is_fixed or self._path(len(self.sections)) in posted):
            self._add().bind(posted)
        if posted.get("add") == self.box.path and self.may_add:
            self._add().fill({})

    def boxes(self) -> Iterator[Box]:
        yield self.box

    def read(self, chosen: Chosen) -> dict[str, Any]:
        if not self.box.shown or not self.sections:
            return {}
        records = [section.read() for section in self.sections]
        return {self.field.name: records if self.is_list else records[0]}

    def blame(self, path: str, message: str) -> bool:
        for index, section in enumerate(self.sections):
            if section.path == path and self.is_list:
                self.box.refuse(message, index)
                return True
        return super().blame(path, message)


def without_record(posted: Mapping[str, Any], path: str) -> dict[str, Any]:
    """The posted fields without one record's, and with the later records of its list moved up."""
    stem, _bracket, place = path.removesuffix("]").rpartition("[")
    renamed = {}
    if place in (places := [str(index) for index in range(MOST_SECTIONS)]):
        renamed = {str(index + 1): str(index) for index in range(places.index(place), MOST_SECTIONS)}

    def moved(name: str) -> str:
        index, _bracket, rest = name.removeprefix(f"{stem}[").partition("]")
        return f"{stem}[{renamed[index]}]{rest}" if name.startswith(f"{stem}[") and index in renamed else name

    return {
        moved(name): text for name, text in posted.items() if name != path and not name.startswith(f"{path}.")
    }


class MethodForm:
    def __init__(self, method: Method) -> None:
        self.method = method
        self.root = Section(method.inputs)
        self.inputs: Any = None
        self._general_error = ""

    @classmethod
    def filled(cls, method: Method, inputs: Any) -> MethodForm:
        form = cls(method)
        form.inputs = inputs
        form.root.fill(inputs)
        return form

    @classmethod
    def posted(cls, method: Method, posted: Mapping[str, Any], files: Mapping[str, Any]) -> MethodForm:
        form = cls(method)
        form.root.bind(without_record(posted, posted["remove"]) if "remove" in posted else posted)
        for sheet in form.root.walk():
            if isinstance(sheet, Sheet) and sheet.shown_columns:
                try:
                    if sheet.file_name in files:
                        sheet.load(uploaded_rows(files[sheet.file_name]))
                    else:
                        sheet.tidy("tidy" in posted)
                except Unreadable as fault:
                    sheet.shown_columns[0].refuse(fault.message, fault.row)
        return form

    @property
    def errors(self) -> list[tuple[Box | None, str]]:
        boxes = [box for control in self.root.walk() for box in control.boxes() if box.error]
        return [(box, box.error) for box in boxes] or [(None, self._general_error)] * bool(
            self._general_error
        )

    def calculate(self, in_miles: bool = False) -> Report | None:
        """The report, or None with the reasons in `errors`."""
        if self.inputs is None:
            self.inputs = self.root.read()
        if self.errors:
            return None
        try:
            refuse_oversized(self.inputs)
            return self.method.report(self.inputs)
        except InputError as error:
            self.refuse(error, in_miles)
            return None

    def refuse(self, error: InputError, in_miles: bool = False) -> None:
        message = self._with_labels(error.message, in_miles)
        if not any(control.blame(error.field, message) for control in self.root.walk()):
            self._general_error = _("%(field)s: %(message)s") % {
                "field": as_text(error.field),
                "message": message,
            }

    def _with_labels(self, message: str, in_miles: bool) -> str:
        """A refusal names other inputs by their keys, which the form does not show."""
        labels = {
            name: _("“%(label)s”") % {"label": translated(field.about.label, in_miles)}
            for name, field in self.method.inputs.fields.items()
        }
        message = translated(message, in_miles, labels)
        return re.sub(r"\b[a-z0-9]+_\w+", lambda key: labels.get(key[0], key[0]), message)
