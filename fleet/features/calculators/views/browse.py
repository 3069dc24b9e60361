"""Finding a method by its question, and reading its reference."""

import json

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from reliability_core.catalogue import Method, find_method, reference, subjects


def method_or_404(name: str) -> Method:
    if method := find_method(name):
        return method
    raise Http404


def catalogue_crumb() -> tuple[str, str]:
    return _("Calculators"), reverse("method-list")


def _matches(method: Method, subject: str, words: list[str]) -> bool:
    labels = [each.about.label for each in method.outputs]
    text = " ".join([method.name, method.title, method.question, method.doc, subject, *labels]).casefold()
    return all(word.removesuffix("s") in text for word in words)


@requires(Permission.READ)
def method_list(request: FleetRequest) -> HttpResponse:
    query = request.GET.get("q", "")[:200]
    words = [word.strip("?.,") for word in query.casefold().split()]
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
    form_url = reverse("method-detail", args=[name])
    context = {
        "title": _("%(method)s: reference") % {"method": method.title},
        "crumbs": [catalogue_crumb(), (method.title, form_url)],
        "actions": [(_("Open the form"), form_url)],
        "method": method,
        "passages": reference.passages(method),
        "tables": [*reference.input_tables(method).items(), (_("Outputs"), reference.output_rows(method))],
        "example": json.dumps(method.examples[0].inputs, ensure_ascii=False),
        "in_miles": request.fleet.uses_miles,
    }
    return render(request, "calculators/reference.html", context)
