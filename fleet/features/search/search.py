"""Pages are found by their names and by the words that `navigation` modules give them."""

from django.utils.translation import gettext_lazy as _

from fleet.features.search.sources import SOURCES, Hit, Source, best_named
from fleet.platform.access import Actor
from fleet.ui.kit.navigation import MENU_ITEMS, url_for


def _find(actor: Actor, text: str) -> list[Hit]:
    pages = (Hit(item.label, url_for(actor, name), item.about) for name, item in MENU_ITEMS.items())
    return best_named(text, ((page, [page.label, page.detail]) for page in pages if page.url))


SOURCES.add("pages", Source(_("Pages"), _find), order=20)
