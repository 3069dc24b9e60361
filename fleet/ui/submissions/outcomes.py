"""Keeps what a form led to, and answers a form that has been carried out already."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.html import conditional_escape
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from fleet.platform.models.submissions import Submission
from fleet.records.kinds import KINDS
from fleet.records.models import Change
from fleet.ui.submissions.state import CORRECTS, SEEN, TICKET, Added, State, Ticket, digest, new_id

DOUBLE_CLICK = timedelta(seconds=5)
PAGE_KEPT = timedelta(minutes=1)
KEPT = timedelta(days=7)
_MOST_CHANGES = 200
_NONCE_BYTES = 16
_READABLE = ("text", "textarea", "suggesting", "email", "url", "date", "time", "datetime", "dayandtime")


def posted(request: Any) -> dict[str, list[str]]:
    """What the user entered, without the tokens that came with the page."""
    tokens = ("csrfmiddlewaretoken", TICKET, CORRECTS)
    return {
        name: values
        for name, values in request.POST.lists()
        if name not in tokens and not name.endswith(SEEN)
    }


def digest_of(request: Any, ticket: Ticket) -> str:
    files = []
    for name, uploads in request.FILES.lists():
        for upload in uploads:
            content = hashlib.sha256()
            for chunk in upload.chunks():
                content.update(chunk)
            upload.seek(0)
            files.append((name, upload.name, content.hexdigest()))
    return digest(ticket.id, request.GET.urlencode(), sorted(posted(request).items()), files)


def value_digests(request: Any, fields: dict[str, Any]) -> dict[str, str]:
    hidden = {name for name, (_label, widget, _typed) in fields.items() if widget == "password"}
    return {
        name: digest(values) for name, values in posted(request).items() if any(values) and name not in hidden
    }


def keep(request: Any, response: Any, state: State, submission: Submission, said: list[Any]) -> None:
    """Stores the outcome, unless the form was refused or only showed something."""
    assert state.ticket
    written = Change.objects.filter(pk__in=state.change_ids[:_MOST_CHANGES]).order_by("pk")  # not rolled back
    changes = [list(each) for each in written.values_list("action", "kind", "record_id")]
    redirected = isinstance(response, HttpResponseRedirect)
    failed = any(message.level == messages.ERROR for message in said)
    if not (changes or getattr(response, "shows_secret", False) or (redirected and not failed)):
        return
    now, added = timezone.now(), state.added
    new = [(kind, pk) for action, kind, pk in changes if action == Change.Action.ADDED]
    if redirected:
        submission.location = response.url
    elif response.status_code == 200 and not response.streaming:
        nonce = secrets.token_bytes(_NONCE_BYTES)
        submission.sealed_page = nonce + _mask(response.content, nonce, state.ticket)
    if new and not added and not state.edits:
        kind, pk = new[-1]
        added = Added(
            url=reverse("record-history", args=[kind, pk]) if kind in KINDS else submission.location
        )
    same_form = state.earlier if state.earlier and state.earlier.key == submission.key else None
    submission.at, submission.added, submission.fields = now, added, state.fields
    submission.changes = changes + (same_form.changes[:_MOST_CHANGES] if same_form else [])
    submission.values = value_digests(request, state.fields)
    submission.messages = [(each.level, conditional_escape(each.message)) for each in said]
    with transaction.atomic():
        Submission.objects.filter(at__lt=now - KEPT).delete()
        Submission.objects.filter(at__lt=now - PAGE_KEPT, sealed_page__isnull=False).update(sealed_page=None)
        submission.save()


def replay(request: Any, done: Submission, ticket: Ticket) -> HttpResponse | None:
    """The answer to the very same form. None for a step that said and stored nothing: it may recur."""
    age = timezone.now() - done.at
    if done.sealed_page and age < PAGE_KEPT:
        sealed = bytes(done.sealed_page)
        response = HttpResponse(_mask(sealed[_NONCE_BYTES:], sealed[:_NONCE_BYTES], ticket))
        add_never_cache_headers(response)
        return response
    if not done.location:
        return already_saved(request, done, ticket)
    if age > DOUBLE_CLICK and not (done.changes or done.messages or request.FILES):
        return None
    # The browser may have dropped the first answer, and its messages with it.
    storage: Any = messages.get_messages(request)
    waiting = {conditional_escape(each.message) for each in storage}
    storage.used = False
    if age > DOUBLE_CLICK:
        messages.info(request, _("This form had been sent already, so nothing was done a second time."))
    for level, markup in done.messages:
        if markup not in waiting:
            messages.add_message(request, level, mark_safe(markup))
    return HttpResponseRedirect(done.location)


def already_saved(request: Any, done: Submission, ticket: Ticket) -> HttpResponse:
    """Saves nothing, and offers to correct what the form made or to add another, with what was typed."""
    added, values = Added(*done.added or ()), value_digests(request, done.fields)
    differing = {name for name in {*values, *done.values} if values.get(name) != done.values.get(name)}
    typed = {
        name: each for name, each in posted(request).items() if done.fields.get(name, "--")[1] != "password"
    }
    changed = []
    for name, (label, widget, _typed) in done.fields.items():
        if differing & set(parts := (name, f"{name}_0", f"{name}_1")):
            text = " ".join(request.POST.get(part, "") for part in parts).strip() or _("empty")
            changed.append((label, text if widget in _READABLE else _("changed")))
    context = {
        "title": _("This form was already saved"),
        "done": done,
        "added": added,
        "changed": changed,
        "may_correct": added.correct_url and not differing & set(added.fixed),
        "may_add": done.added and (done.location or differing),
        "lost_password": any(request.POST.get(name) for name in posted(request).keys() - typed.keys()),
        "values": [(name, value) for name, each in typed.items() for value in each],
        "ticket": str(ticket),
        "other_ticket": str(ticket._replace(id=new_id(), script="asked")),
    }
    response = render(request, "ui/already_saved.html", context)
    add_never_cache_headers(response)
    return response


def _mask(content: bytes, nonce: bytes, ticket: Ticket) -> bytes:
    """A one-time pad from the form's id, which only the sender's page holds. It undoes itself."""
    pad = hashlib.shake_256(nonce + f"{ticket.id} {settings.SECRET_KEY}".encode()).digest(len(content))
    return (int.from_bytes(content) ^ int.from_bytes(pad)).to_bytes(len(content))
