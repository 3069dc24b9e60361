"""The step that says how the file itself is read, and adds a second table."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.imports.columns import zones
from fleet.features.imports.files import limits
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services.queue import change_recipe, set_lookup
from fleet.features.imports.views.labels import CHOICE_LABELS
from fleet.features.imports.views.sample import FILE_TYPES, sheets_of
from fleet.platform.language import shown_header

_OPTIONS = ("sheet", "encoding", "date_order", "decimal", "cost_per", "time_zone")


def _option(name: str, label: Any) -> forms.ChoiceField:
    choices = [("", gettext_lazy("Work it out from the file")), *CHOICE_LABELS[name].items()]
    return forms.ChoiceField(label=label, choices=choices, required=False)


class FileForm(forms.Form):
    sheet = forms.ChoiceField(label=gettext_lazy("Sheet"))
    encoding = _option("encoding", gettext_lazy("Text encoding"))
    date_order = _option("date_order", gettext_lazy("Dates"))
    decimal = _option("decimal", gettext_lazy("Numbers"))
    cost_per = _option("cost_per", gettext_lazy("A cost that is the same on all lines of a job"))
    time_zone = forms.CharField(
        label=gettext_lazy("Time zone"),
        required=False,
        max_length=60,
        help_text=gettext_lazy(
            "Such as Europe/Kyiv or UTC+2. If empty: the zone that the file names, else the one in which "
            "these headers were read before, else the fleet's."
        ),
    )
    lookup = forms.FileField(
        label=gettext_lazy("Second table"),
        required=False,
        widget=forms.FileInput({"accept": FILE_TYPES}),
        help_text=gettext_lazy(
            "If the file holds codes that another table explains, add that table. "
            "Its columns can then be used like the file's own."
        ),
    )
    drop_lookup = forms.BooleanField(required=False)

    def __init__(self, *args: Any, run: ImportRun) -> None:
        super().__init__(*args)
        self.initial = run.recipe
        self.run = run
        fields: Any = self.fields
        fields["sheet"].choices = [(name, name) for name in sheets_of(run)]
        del fields["encoding" if fields["sheet"].choices else "sheet"]
        fields["drop_lookup"].label = _("Stop using %(name)s") % {"name": run.lookup_name}
        if not run.lookup_name:
            del fields["drop_lookup"]

    def clean_time_zone(self) -> str:
        try:
            if name := self.cleaned_data["time_zone"]:
                zones.stated_zone(name)
        except FileRefusedError as error:
            raise forms.ValidationError(str(error)) from None
        return str(name)

    def clean_lookup(self) -> Any:
        upload = self.cleaned_data["lookup"]
        if upload and upload.size > limits.MAX_LOOKUP_BYTES:
            message = _("A second table may have up to %(size)s MB.")
            raise forms.ValidationError(message % {"size": limits.MAX_LOOKUP_BYTES // limits.MEGABYTE})
        return upload

    def save(self) -> None:
        given = self.cleaned_data
        recipe = Recipe.from_json(self.run.recipe | {name: given.get(name, "") for name in _OPTIONS})
        if upload := given["lookup"]:
            set_lookup(self.run, upload.name, upload.chunks())
        elif given.get("drop_lookup"):
            set_lookup(self.run, "", [])
        if upload or given.get("drop_lookup"):
            recipe.lookup_key = ""
        change_recipe(self.run, recipe)


class JoinForm(forms.Form):
    """Asked when the two tables do not have exactly one column name in common."""

    ours = forms.ChoiceField(label=gettext_lazy("The file's column of codes"))
    theirs = forms.ChoiceField(label=gettext_lazy("The same codes in the second table"))

    def __init__(self, *args: Any, headers: list[str], lookup_headers: list[str]) -> None:
        shared = next((header for header in lookup_headers if header in headers), None)
        super().__init__(*args)
        self.initial = {"ours": shared, "theirs": shared}
        fields: Any = self.fields
        fields["ours"].choices = [(header, shown_header(header)) for header in headers]
        fields["theirs"].choices = [(header, shown_header(header)) for header in lookup_headers]
