"""Pages that walk the fleet. In a large one their usual views are drawn once, and kept by the workers."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.template.loader import render_to_string
from django.urls import get_resolver
from django.utils import timezone, translation
from django.utils.http import urlencode
from django.utils.safestring import mark_safe

from fleet.platform.access import Actor
from fleet.platform.middleware import FleetRequest
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import Role
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.results.kept import store
from fleet.ui.kit.base import Component
from fleet.ui.kit.page import render_page
from fleet.ui.units import Units

LARGE_FROM = 500  # vehicles; a smaller fleet's pages are quick, and always up to the second
_LONGEST_QUERY = 1000
_USUAL = ("period", "depot", "model", "meter", "clock")
_DRAWN = ("filters", "content")

Context = dict[str, Any]
ContextOf = Callable[..., Context]  # takes the request, and the arguments in its address
_PAGES: dict[str, ContextOf] = {}


@dataclass
class _Drawn(Component):
    html: str

    template = "ui/drawn.html"

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        return {"html": mark_safe(self.html)}


def kept_page(
    template: str = "ui/page.html",
    *,
    usual: Collection[str] = (),
    grows_with: Sequence[Any] = (),
    live: Callable[[FleetRequest], Component | None] | None = None,
) -> Callable[[ContextOf], Callable[..., HttpResponse]]:
    """Makes a view of a function that gives `title`, `lead`, `actions`, `filters`, `stale` and `content`.

    These may depend on the viewer's role, depots and language, but not on the person, and hold no POST form.
    `usual` names the page's own filters that have few values, and `grows_with` other models that make it
    slow. `live` stands above the content, and is never kept.
    """

    def declare(context_of: ContextOf) -> Callable[..., HttpResponse]:
        name = f"{context_of.__module__}.{context_of.__name__}"
        _PAGES[name] = context_of

        @wraps(context_of)
        def view(request: FleetRequest, **arguments: Any) -> HttpResponse:
            query = _usual_query(request.GET, usual)
            if query is not None and any(map(_is_large, (Vehicle, *grows_with))):
                context = _kept_context(request, name, arguments, query)
            else:
                context = context_of(request, **arguments)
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
        context = _PAGES[terms["page"]](request, **terms["arguments"])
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


def _kept_context(request: FleetRequest, name: str, arguments: dict[str, Any], query: str) -> Context:
    depot_ids = request.actor.depot_ids
    terms = {
        "page": name,
        "path": request.path,
        "arguments": arguments,
        "query": query,
        "role": request.actor.role.value,
        "language": translation.get_language(),
        "depots": None if depot_ids is None else sorted(depot_ids),
    }
    parts, stale, as_of = store.answer(terms, request.fleet, build)
    return {**parts, **{name: [_Drawn(parts[name])] for name in _DRAWN}, "stale": stale, "as_of": as_of}


def _usual_query(asked: QueryDict, usual: Collection[str]) -> str | None:
    """In one spelling. None for chosen dates, a search, a download and whatever else is seldom repeated."""
    given = sorted((name, str(value)) for name, value in asked.items() if value)
    if all(name in _USUAL or name in usual or name.endswith(("-sort", "-page")) for name, _value in given):
        query = urlencode(given)
        return query if len(query) <= _LONGEST_QUERY and "export" not in asked else None
    return None


def _is_large(model: Any) -> bool:
    return bool(model.objects.order_by()[LARGE_FROM - 1 : LARGE_FROM].exists())
