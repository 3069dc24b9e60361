from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.calculators.views.browse import prose
from fleet.features.search.sources import SOURCES, Hit, Source, best_named
from fleet.platform.access import Actor
from fleet.ui.engine_text import translated
from reliability_core.catalogue import Method, subjects


def _find(_actor: Actor, text: str) -> list[Hit]:
    methods = (method for subject in subjects() for method in subject.methods)
    return [
        Hit(
            translated(method.title),
            reverse("method-detail", args=[method.name]),
            translated(method.question),
        )
        for method in best_named(text, ((each, _names(each)) for each in methods))
    ]


def _names(method: Method) -> list[str]:
    """In the active language and in English."""
    texts = [method.question, method.doc, *map(translated, [method.question, *prose(method)])]
    return [translated(method.title), method.title, method.name, *dict.fromkeys(" ".join(texts).split())]


SOURCES.add("calculators", Source(_("Calculators"), _find), order=70)
