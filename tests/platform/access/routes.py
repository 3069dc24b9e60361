"""Finds every route of the project, and an address for it in `tests.world`."""

from dataclasses import dataclass
from urllib.parse import quote

from django.apps import apps
from django.db import transaction
from django.urls import get_resolver
from django.utils.regex_helper import normalize

from tests.platform.access.allowed import ALLOWED
from tests.world import COMPONENT


@dataclass(frozen=True)
class Route:
    name: str
    regex: str
    view: object

    @property
    def rule(self):
        return ALLOWED[self.name]

    @property
    def is_api(self):
        return self.regex.startswith("api/")

    def addresses(self):
        template, needed = normalize(self.regex)[0]
        found = []
        for parts in self.rule.parts:
            values = dict(parts)
            for name, model in self.rule.ids.items():
                values[name] = apps.get_model("fleet", model).objects.earliest("pk").pk
            if self.rule.of and (unfilled := set(needed) - set(values)):
                rows = apps.get_model("fleet", self.rule.of).objects.filter(**self.rule.where)
                assert rows.exists(), f"{self.name} needs a {self.rule.of} in tests/world.py"
                values[unfilled.pop()] = rows.order_by("pk").first().pk
            if set(values) == set(needed):  # routes of one name may take different parts
                query = self.rule.query.format(component=quote(COMPONENT))
                found.append(f"/{template % values}?{query}".rstrip("?"))
        assert found, f"The rule of {self.name} must fill {needed}"
        return found


def routes(patterns=None, regex="", written="", namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        whole = regex + each.pattern.regex.pattern.removeprefix("^"), written + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from routes(
                each.url_patterns, *whole, f"{each.namespace}:" if each.namespace else namespace
            )
        else:
            yield Route(namespace + each.name if each.name else whole[1], whole[0], each.callback)


def listed_addresses():
    return [(route, address) for route in routes() if route.name in ALLOWED for address in route.addresses()]


def ask(client, method, address):
    """Leaves nothing behind: neither in the database nor, after a logout, in the client."""
    client.raise_request_exception = False  # a 500 is one fault among the others
    cookies = {name: cookie.value for name, cookie in client.cookies.items()}
    body = ("{}", "application/json") if address.startswith("/api/") else ()
    with transaction.atomic():
        reply = client.generic(method, address, *body)
        reply.body = reply.getvalue()
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    return reply


def crash(reply):
    return f"500 ({reply.exc_info[1]!r})" if reply.exc_info else None
