"""The menu: the pages that the viewer's role may open."""

from dataclasses import dataclass
from functools import lru_cache

from django.urls import resolve, reverse
from django.utils.translation import gettext_lazy as _

from fleet.platform.access import Actor, Permission
from fleet.records.kinds import KINDS
from fleet.ui.kit.base import Text

Entries = list[tuple[str, Text]]  # URL name, label

MENU: list[tuple[Text, Entries]] = [
    (_("Fleet"), [("overview", _("Overview")), ("vehicle-list", _("Vehicles")), ("report", _("Report"))]),
    (
        _("Today"),
        [("release-board", _("Release board")), ("shop-home", _("Workshop")), ("alert-list", _("Alerts"))],
    ),
    (
        _("Planning"),
        [
            ("due-list", _("Due soon")),
            ("plan-list", _("Maintenance plans")),
            ("spares", _("Spares and budget")),
            ("readiness-outlook", _("Readiness outlook")),
        ],
    ),
    (
        _("Analysis"),
        [
            ("component-list", _("Component life")),
            ("parameter-list", _("Wear")),
            ("trends", _("Trends")),
            ("bad-actors", _("Bad actors")),
            ("fault-code-list", _("Fault codes")),
            ("method-list", _("Calculators")),
        ],
    ),
    (
        _("Data"),
        [
            ("record-list", _("Records")),
            ("admin:index", _("Enter and edit")),
            ("import-list", _("Import and export")),
            ("data-health", _("Data health")),
            ("tracker-list", _("Trackers")),
            ("history", _("History")),
        ],
    ),
    (
        _("Administration"),
        [
            ("people-list", _("People")),
            ("token-list", _("API tokens")),
            ("feed-list", _("Telematics feeds")),
            ("channel-list", _("Notifications")),
            ("fleet-settings", _("Settings")),
            ("status", _("System status")),
        ],
    ),
]
USER_MENU: Entries = [("password_change", _("Change password")), ("api-docs", _("API reference"))]
# Without vehicles these have nothing to show, and point to the overview's first steps.
NEED_VEHICLES = {name for _label, entries in MENU[:4] for name, _text in entries} - {
    "overview",
    "method-list",
}
NEED_VEHICLES |= {"record-list", "data-health"}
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
    groups = [(label, _links(actor, entries)) for label, entries in MENU]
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


def user_links(actor: Actor) -> list[Link]:
    return _links(actor, USER_MENU)


def _links(actor: Actor, entries: Entries) -> list[Link]:
    return [Link(label, url) for name, label in entries if (url := url_for(actor, name))]
