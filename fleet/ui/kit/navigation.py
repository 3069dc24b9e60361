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
    FLEET = "fleet", _("Fleet")
    TODAY = "today", _("Today")
    PLANNING = "planning", _("Planning")
    ANALYSIS = "analysis", _("Analysis")
    DATA = "data", _("Data")
    ADMINISTRATION = "administration", _("Administration")
    USER = "user"  # under the viewer's name, apart from the others


class MenuItem(NamedTuple):
    menu: Menu
    label: Text
    needs_vehicles: bool  # without any, the page points to the overview's first steps


MENU_ITEMS: Registry[MenuItem] = Registry("navigation")  # by URL name
OPEN_SECTIONS = 5  # the later ones stay folded until one of their pages is open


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


def add_menu_item(menu: Menu, name: str, label: Text, *, order: int, needs_vehicles: bool = False) -> None:
    MENU_ITEMS.add(name, MenuItem(menu, label, needs_vehicles), order=order)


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
    groups = [(menu.label, menu_links(actor, menu)) for menu in Menu if menu != Menu.USER]
    above = [
        link
        for _label, links in groups
        for link in links
        if path == link.url or (link.url != "/" and path.startswith(link.url))
    ]
    if above:
        max(above, key=lambda link: len(link.url)).current = True
    return [
        Section(label, links, open=index < OPEN_SECTIONS or any(link.current for link in links))
        for index, (label, links) in enumerate(groups)
        if links
    ]


def menu_links(actor: Actor, menu: Menu) -> list[Link]:
    items = ((name, item.label) for name, item in MENU_ITEMS.items() if item.menu == menu)
    return [Link(label, url) for name, label in items if (url := url_for(actor, name))]
