from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.defects.kinds import DEFECTS
from fleet.features.defects.tables import defect_url, outcome
from fleet.features.search.sources import MOST_HITS, SOURCES, Hit, Source
from fleet.features.search.texts import with_words
from fleet.platform.access import Actor
from fleet.ui.kit.base import Text


def _find(actor: Actor, text: str) -> list[Hit]:
    found = with_words(DEFECTS.visible_to(actor), text, ("reference", "description"))
    latest = found.prefetch_related("job").order_by("-pk")[: MOST_HITS + 1]
    return [Hit(str(defect), defect_url(defect), outcome(defect)[0]) for defect in latest]


def _lists(text: str) -> list[tuple[Text, str]]:
    return [
        (_("All such defects"), reverse("record-list", args=["defects"], query={"period": "all", "q": text}))
    ]


SOURCES.add("defects", Source(_("Defects"), _find, _lists), order=65)
