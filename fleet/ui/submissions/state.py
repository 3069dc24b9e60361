"""What the middleware, the fields and the views tell each other about the form that is being sent."""

import json
import secrets
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from django.db.models import Q
from django.utils import translation
from django.utils.crypto import salted_hmac

from fleet.platform.models.submissions import Submission
from fleet.records.models import Change

View = TypeVar("View", bound=Callable[..., Any])

TICKET = "submission"  # the names of hidden inputs
CORRECTS = "corrects"
SEEN = "-seen"  # after a field's name


def digest(*values: Any) -> str:
    return salted_hmac(__name__, json.dumps(values), algorithm="sha256").hexdigest()[:32]


def new_id() -> str:
    return secrets.token_hex(16)


class Ticket(NamedTuple):
    """A form's id, and the terms in which its page showed distances and times."""

    id: str
    distance_unit: str = ""
    time_zone: str = ""
    script: str = ""  # set by site.js, which keeps the id when Back fetches the page again

    @classmethod
    def read(cls, text: str) -> "Ticket | None":
        return cls(*text.split(":")[:4]) if text else None

    def __str__(self) -> str:
        return ":".join(self)


class Added(NamedTuple):
    label: str = ""
    url: str = ""
    correct_url: str = ""  # takes this form's fields, and applies those that differ
    fixed: Sequence[str] = ()  # the fields that it cannot change


@dataclass
class State:
    """One for each request of a page."""

    terms: Callable[[], tuple[str, str]]  # the distance unit and the zone of its forms
    ticket: Ticket | None = None  # None for a script that sends only the CSRF token
    kept_id: str = ""  # a form that is shown again unsaved stays the same form
    fleet_zone: tzinfo | None = None  # only if the form was opened in another
    earlier: Submission | None = None  # what this form saved before the user went back to it
    correcting: bool = False  # `earlier` made the record that this request edits
    typed_in: str = ""  # a language, only if the answer is not in that of the form's page
    edits: bool = False  # the form shows stored values
    fields: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    kept_theirs: dict[str, str] = field(default_factory=dict)
    change_ids: list[int] = field(default_factory=list)
    added: Added | None = None

    @cached_property
    def undisturbed(self) -> bool:
        """Whether nobody else has changed what `earlier` saved."""
        if not (self.earlier and self.earlier.changes):
            return False
        records = Q(*(Q(kind=kind, record_id=pk) for _, kind, pk in self.earlier.changes), _connector=Q.OR)
        since = Change.objects.filter(records, origin__at__gt=self.earlier.at)
        return not since.exclude(origin__user=self.earlier.user_id).exists()


STATE: ContextVar[State] = ContextVar("submission")


def current() -> State:
    return STATE.get(None) or State(lambda: ("", ""))


def as_typed() -> translation.override:
    """A download is in English, but its filters mean what they meant on its page."""
    return translation.override(current().typed_in or translation.get_language())


def note_added(label: object, url: str, *, correct_url: str | None = None, fixed: Sequence[str] = ()) -> None:
    """Names what the form has made, for whoever goes back and changes it. `url` is its own form, unless
    `correct_url` is another or empty. Without this call the user is led to the record's history.
    """
    current().added = Added(str(label), url, url if correct_url is None else correct_url, fixed)


def corrected_ids(kind: str) -> list[int]:
    """The records that the form made, if its sender has gone back and chosen to correct them."""
    state = current()
    changes = state.earlier.changes if state.earlier and state.correcting else []
    return [pk for _action, of_kind, pk in changes if of_kind == kind]


def saves_only_with(button: str) -> Callable[[View], View]:
    """For a form whose other buttons store nothing, and so may be pressed at any time."""

    def mark(view: View) -> View:
        view.__dict__["saving_button"] = button
        return view

    return mark
