"""Finding a method by its question, and reading its reference."""

import json
import re

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui.engine_text import translated, with_miles
from reliability_core.catalogue import Method, find_method, reference, subjects

# Of an English plural, or of a Slavic word's case.
_ENDING = re.compile(r"s$|(?<=\w{4})[аеєиіїйоуыьюя]{1,2}$")


def method_or_404(name: str) -> Method:
    if method := find_method(name):
        return method
    raise Http404


def catalogue_crumb() -> tuple[str, str]:
    return _("Calculators"), reverse("method-list")


def prose(method: Method) -> list[str]:
    """The paragraphs of its reference that are no formulas."""
    return [text for is_code, text in reference.passages(method) if not is_code]


def _folded(text: str) -> str:
    return text.casefold().replace("ё", "е").replace("’", "'")


def _matches(method: Method, subject: str, words: list[str]) -> bool:
    labels = [each.about.label for each in method.outputs]
    english = [method.title, method.question, subject, *labels, *prose(method)]
    text = _folded(" ".join([method.name, method.doc, *english, *map(translated, english)]))
    return all(_ENDING.sub("", word) in text for word in words)


@requires(Permission.READ)
def method_list(request: FleetRequest) -> HttpResponse:
    query = request.GET.get("q", "")[:200]
    words = [word.strip("?.,") for word in _folded(query).split()]
    found = [
        (subject.title, methods)
        for subject in subjects()
        if (methods := [method for method in subject.methods if _matches(method, subject.title, words)])
    ]
    context = {
        "title": _("Calculators"),
        "lead": _("Find a method by the question that it answers. Each has an example to start from."),
        "actions": [(_("Saved calculations"), reverse("calculation-list"))],
        "query": query,
        "subjects": found,
        "in_miles": request.fleet.uses_miles,
    }
    return render(request, "calculators/list.html", context)


@requires(Permission.READ)
def method_reference(request: FleetRequest, name: str) -> HttpResponse:
    method = method_or_404(name)
    form_url, in_miles = reverse("method-detail", args=[name]), request.fleet.uses_miles
    context = {
        "title": _("%(method)s: reference") % {"method": translated(method.title)},
        "crumbs": [catalogue_crumb(), (translated(method.title), form_url)],
        "actions": [(_("Open the form"), form_url)],
        "method": method,
        "passages": [
            (is_code, with_miles(text) if is_code and in_miles else text)
            for is_code, text in reference.passages(method)
        ],
        "tables": [*reference.input_tables(method).items(), (_("Outputs"), reference.output_rows(method))],
        "example": json.dumps(method.examples[0].inputs, ensure_ascii=False),
        "in_miles": in_miles,
    }
    return render(request, "calculators/reference.html", context)
