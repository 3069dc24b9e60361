"""The single controls of a method's form. Each holds text, and is named by the path of its input."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from django.utils.translation import gettext as _

from fleet.features.calculators.forms.cells import Unreadable, as_text, read_cells
from fleet.ui.engine_text import translated
from reliability_core.catalogue import Alternatives, Condition, InputField
from reliability_core.catalogue.conditions import ALWAYS
from reliability_core.text import Digits, Joined

Chosen = Mapping[str, Any]  # the choices and selectors in force


def condition_json(condition: Condition) -> str:
    """As the form's script compares it with the values of the selects."""
    clauses = condition.as_json()
    return json.dumps(
        [{name: list(map(as_text, values)) for name, values in each.items()} for each in clauses]
    )


@dataclass(kw_only=True)
class Box:
    """Somewhere to type or choose."""

    path: str
    label: str
    unit: str = ""
    help: str = ""
    when: Condition = ALWAYS
    text: str = ""
    placeholder: str = ""
    error: str = ""
    shown: bool = True

    @property
    def when_json(self) -> str:
        return condition_json(self.when)

    def refuse(self, message: str, row: int | None = None) -> None:
        numbered = _("Row %(row)d: %(message)s") % {"row": (row or 0) + 1, "message": message}
        self.error = self.error or (message if row is None else numbered)


class Control:
    """One or more boxes that together give some of a call's keys."""

    template: ClassVar[str]

    def boxes(self) -> Iterator[Box]:
        raise NotImplementedError

    def show(self, chosen: Chosen) -> None:
        for box in self.boxes():
            box.shown = box.when.holds(chosen)

    def read(self, chosen: Chosen) -> dict[str, Any]:
        """The keys that were given. What cannot be read is left out, with an error on its box."""
        raise NotImplementedError

    def blame(self, path: str, message: str) -> bool:
        """Shows the method's refusal, if the path is this control's."""
        for box in self.boxes():
            if box.path == path:
                box.refuse(message)
                return True
        return False


def box_for(field: InputField, path: str) -> Box:
    about = field.about
    if about.default is None:
        placeholder = "" if about.required_when.clauses else _("optional")
    else:
        defaults = about.default if field.shape.item else [about.default]
        shown = (Digits(f"{each:g}") if isinstance(each, float) else as_text(each) for each in defaults)
        placeholder = translated(Joined(", ", shown))
    return Box(
        path=path,
        label=about.label,
        unit=about.unit,
        help=about.help,
        when=about.when,
        placeholder=placeholder,
    )


class Entry(Control):
    """A number or a name."""

    template = "calculators/entry.html"

    def __init__(self, field: InputField, prefix: str) -> None:
        self.field, self.box = field, box_for(field, prefix + field.name)

    def boxes(self) -> Iterator[Box]:
        yield self.box

    def read(self, chosen: Chosen) -> dict[str, Any]:
        try:
            (value,) = read_cells([self.box.text], self.field.shape) if self.box.shown else (None,)
        except Unreadable as fault:
            self.box.refuse(fault.message)
            return {}
        if value is None and self.field.about.required_when.holds(chosen):
            self.box.refuse(_("Is required."))
        return {} if value is None else {self.field.name: value}


@dataclass
class Option:
    value: Any
    label: str
    when: Condition = ALWAYS

    @property
    def text(self) -> str:
        return as_text(self.value)

    @property
    def when_json(self) -> str:
        return condition_json(self.when)


class Select(Control):
    """A choice among an input's values, or among the ways to give something."""

    template = "calculators/select.html"

    def __init__(self, declared: InputField | Alternatives, prefix: str) -> None:
        self.name, self.is_input = declared.name, isinstance(declared, InputField)
        self.default = None
        if isinstance(declared, Alternatives):
            self.box = Box(path=prefix + declared.name, label=declared.label, when=declared.when)
            self.options = [
                Option(key, label, declared.option_when.get(key, ALWAYS))
                for key, label in declared.options.items()
            ]
            return
        about, self.box = declared.about, box_for(declared, prefix + declared.name)
        self.default = about.default
        self.options = [Option(value, about.label_of(value)) for value in declared.shape.choices] or [
            Option(False, _("No")),
            Option(True, _("Yes")),
        ]
        if about.default is None and not about.required_when.clauses:
            self.options.insert(0, Option(None, _("Not given")))

    @property
    def selected(self) -> Option:
        text = self.box.text or as_text(self.default)
        return next((option for option in self.options if option.text == text), self.options[0])

    def settle(self, chosen: Chosen) -> None:
        """Moves off an option that the other choices rule out."""
        offered = [option for option in self.options if option.when.holds(chosen)]
        if offered and self.selected not in offered:
            self.box.text = offered[0].text

    def boxes(self) -> Iterator[Box]:
        yield self.box

    def read(self, chosen: Chosen) -> dict[str, Any]:
        if self.box.shown and self.box.text not in ("", self.selected.text):
            self.box.refuse(_("Choose one of the options."))
        return {self.name: chosen[self.name]} if self.is_input and self.name in chosen else {}
