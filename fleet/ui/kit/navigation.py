"""The menu: the pages that features add in their `navigation` modules, if the viewer may open them."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from django.db.models import TextChoices
from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Actor, Permission
from fleet.platform.registry import Registry
from fleet.records.kinds import KINDS
from fleet.ui.kit.base import Text


class Menu(TextChoices):
    """A page goes under the question that it answers."""

    FLEET = "fleet", _("Fleet")
    TODAY = "today", _("What needs doing?")
    ANALYSIS = "analysis", _("What fails, and why?")
    COSTS = "costs", _("What will it cost?")
    PLANNING = "planning", _("What lies ahead?")
    DATA = "data", _("Records and imports")
    ADMINISTRATION = "administration", _("Administration")
    USER = "user"  # under the viewer's name, apart from the others
    SEARCH_ONLY = "search_only"  # a page that another links to, and that the search finds


class MenuItem(NamedTuple):
    menu: Menu
    label: Text
    needs_vehicles: bool  # without any, the page points to the overview's first steps
    about: Text  # the search shows it, and finds the page by its words


MENU_ITEMS: Registry[MenuItem] = Registry("navigation")  # by URL name
_ALWAYS_OPEN = (Menu.FLEET, Menu.TODAY)  # the others stay folded until one of their pages is open
_APART = (Menu.USER, Menu.SEARCH_ONLY)


@dataclass
class Link:
    label: Text
    url: str
    current: bool = False


@dataclass(frozen=True)
class Section:
    label: Text
    links: list[Link]
    open: bool


def add_menu_item(
    menu: Menu, name: str, label: Text, *, order: int = 0, needs_vehicles: bool = False, about: Text = ""
) -> None:
    MENU_ITEMS.add(name, MenuItem(menu, label, needs_vehicles, about), order=order)


def url_for(actor: Actor, name: str, *args: object) -> str:
    """The address of a page, or "" if the actor may not open it."""
    url, needed = _page(name, *args)
    return url if actor.may(needed) else ""


def add_url(actor: Actor, kind_name: str) -> str:
    """The form for a new record of that kind, or "" if the actor may not enter one."""
    kind = KINDS[kind_name]
    return reverse(f"admin:fleet_{kind.model._meta.model_name}_add") if kind.may_enter(actor) else ""


@lru_cache(maxsize=256)
def _page(name: str, *args: object) -> tuple[str, Permission]:
    url = reverse(name, args=args)
    return url, getattr(resolve(url).func, "permission", Permission.READ)


def sections(actor: Actor, path: str) -> list[Section]:
    groups = [(menu, menu_links(actor, menu)) for menu in Menu if menu not in _APART]
    above = [
        link
        for _menu, links in groups
        for link in links
        if path == link.url or (link.url != "/" and path.startswith(link.url))
    ]
    if above:
        max(above, key=lambda link: len(link.url)).current = True
    return [
        Section(menu.label, links, open=menu in _ALWAYS_OPEN or any(link.current for link in links))
        for menu, links in groups
        if links
    ]


def menu_links(actor: Actor, menu: Menu) -> list[Link]:
    items = ((name, item.label) for name, item in MENU_ITEMS.items() if item.menu == menu)
    return [Link(label, url) for name, label in items if (url := url_for(actor, name))]
