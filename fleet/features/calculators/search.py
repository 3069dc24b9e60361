from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.search.sources import SOURCES, Hit, Source, best_named
from fleet.platform.access import Actor
from reliability_core.catalogue import subjects


def _find(_actor: Actor, text: str) -> list[Hit]:
    methods = (method for subject in subjects() for method in subject.methods)
    names = ((each, [each.title, each.name, *each.question.split(), *each.doc.split()]) for each in methods)
    return [
        Hit(method.title, reverse("method-detail", args=[method.name]), method.question)
        for method in best_named(text, names)
    ]


SOURCES.add("calculators", Source(_("Calculators"), _find), order=70)
