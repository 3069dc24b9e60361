"""Pages that walk the fleet. In a large one their usual views are drawn once, and kept by the workers."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, QueryDict
from django.template.loader import render_to_string
from django.urls import get_resolver
from django.utils import timezone, translation
from django.utils.http import urlencode
from django.utils.safestring import mark_safe

from fleet.platform.access import Actor, Permission
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import Role, User
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.results.kept import store
from fleet.ui.kit.base import Component
from fleet.ui.kit.navigation import url_for
from fleet.ui.kit.page import render_page
from fleet.ui.units import Units

LARGE_FROM = 500  # vehicles; a smaller fleet's pages are quick, and always up to the second
IN_USE_FOR = timedelta(days=30)  # longer than a session lasts
MOST_AUDIENCES = 8  # whose first views the workers keep unasked
_LONGEST_QUERY = 1000
_USUAL = ("period", "depot", "model", "meter", "clock")
_DRAWN = ("filters", "content")

Context = dict[str, Any]
ContextOf = Callable[..., Context]  # takes the request, and the arguments in its address


@dataclass(frozen=True)
class _Page:
    context_of: ContextOf
    url_name: str
    arguments: Sequence[dict[str, Any]]
    grows_with: Sequence[Any]


_PAGES: dict[str, _Page] = {}


@dataclass
class _Drawn(Component):
    html: str

    template = "ui/drawn.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"html": mark_safe(self.html)}


def kept_page(
    template: str = "ui/page.html",
    *,
    at: str,
    arguments: Sequence[dict[str, Any]] = ({},),
    usual: Collection[str] = (),
    grows_with: Sequence[Any] = (),
    live: Callable[[FleetRequest], Component | None] | None = None,
) -> Callable[[ContextOf], Callable[..., HttpResponse]]:
    """Makes a view of a function that gives `title`, `lead`, `actions`, `filters`, `stale` and `content`.

    These may depend on the viewer's role, depots and language, but not on the person, and hold no POST form.
    `usual` names the page's own filters that have few values, and `grows_with` other models that make it
    slow. `live` stands above the content, and is never kept. Workers draw the page unasked `at` that URL
    name, with each of the `arguments`.
    """

    def declare(context_of: ContextOf) -> Callable[..., HttpResponse]:
        name = f"{context_of.__module__}.{context_of.__name__}"
        _PAGES[name] = _Page(context_of, at, arguments, grows_with)

        @wraps(context_of)
        def view(request: FleetRequest, **given: Any) -> HttpResponse:
            query = _usual_query(request.GET, usual)
            if query is not None and any(map(is_large, (Vehicle, *grows_with))):
                context = _kept_context(request, name, given, query)
            else:
                context = context_of(request, **given)
            if live:
                context["content"] = [live(request), *context["content"]]
            return render_page(request, template, context)

        return view

    return declare


def build(terms: store.Terms, fleet: FleetSettings) -> store.Built:
    """Draws for a stand-in, so that what is kept holds nothing of whoever asked first."""
    get_resolver().url_patterns  # noqa: B018 (a worker has yet to import the pages)
    request = FleetRequest()
    request.method, request.fleet, request.GET = "GET", fleet, QueryDict(terms["query"])
    request.path = request.path_info = terms["path"]
    depot_ids = None if terms["depots"] is None else frozenset(terms["depots"])
    request.actor = Actor("", Role(terms["role"]), EntryPoint.FORM, depot_ids)
    with timezone.override(fleet.zone), translation.override(terms["language"]):
        context = _PAGES[terms["page"]].context_of(request, **terms["arguments"])
        parts = {
            **{
                name: render_to_string("ui/part.html", {"part": context.get(name)}, request)
                for name in _DRAWN
            },
            **{name: str(context.get(name, "")) for name in ("title", "lead")},
            "actions": [(str(label), url) for label, url in context.get("actions", ())],
        }
    if "CSRF_COOKIE" in request.META:
        raise TypeError(f"{terms['page']} has a POST form, and cannot be kept.")
    filters = context.get("filters")
    return store.Built(parts, context["stale"], worth_keeping=not (filters and filters.errors))


def first_views() -> list[store.Terms]:
    """Each page without filters, for the roles, depots and languages of those who have logged in lately."""
    large = cache(is_large)
    get_resolver().url_patterns  # noqa: B018 (a worker has yet to import the pages)
    pages = {name: page for name, page in _PAGES.items() if any(map(large, (Vehicle, *page.grows_with)))}
    return [
        _terms(name, path, arguments, "", actor, language)
        for actor, language in (_audiences() if pages else ())
        for name, page in pages.items()
        for arguments in page.arguments
        if (path := url_for(actor, page.url_name, *arguments.values()))
    ]


def _audiences() -> list[tuple[Actor, str]]:
    """The whole fleet's first, and then the latest to log in."""
    people = User.objects.filter(is_active=True, last_login__gte=timezone.now() - IN_USE_FOR)
    found = dict.fromkeys(
        (
            Actor(
                "",
                each.effective_role,
                EntryPoint.FORM,
                frozenset(depot.pk for depot in each.depots.all()) or None,
            ),
            each.language if each.language in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE,
        )
        for each in people.order_by("-last_login").prefetch_related("depots")
    )
    readers = [each for each in found if each[0].may(Permission.READ)]
    return sorted(readers, key=lambda each: each[0].depot_ids is not None)[:MOST_AUDIENCES]


def _terms(
    name: str, path: str, arguments: dict[str, Any], query: str, actor: Actor, language: str
) -> store.Terms:
    return {
        "page": name,
        "path": path,
        "arguments": arguments,
        "query": query,
        "role": actor.role.value,
        "language": language,
        "depots": None if actor.depot_ids is None else sorted(actor.depot_ids),
    }


def _kept_context(request: FleetRequest, name: str, arguments: dict[str, Any], query: str) -> Context:
    language = translation.get_language() or settings.LANGUAGE_CODE
    terms = _terms(name, request.path, arguments, query, request.actor, language)
    parts, stale, as_of = store.answer(terms, request.fleet, build)
    return {**parts, **{name: [_Drawn(parts[name])] for name in _DRAWN}, "stale": stale, "as_of": as_of}


def _usual_query(asked: QueryDict, usual: Collection[str]) -> str | None:
    """In one spelling. None for chosen dates, a search, a download and whatever else is seldom repeated."""
    given = sorted((name, str(value)) for name, value in asked.items() if value)
    if all(name in _USUAL or name in usual or name.endswith(("-sort", "-page")) for name, _value in given):
        query = urlencode(given)
        return query if len(query) <= _LONGEST_QUERY and "export" not in asked else None
    return None


def is_large(model: Any) -> bool:
    return bool(model.objects.order_by()[LARGE_FROM - 1 : LARGE_FROM].exists())
