"""Carries out each form once, in the units and the zone in which it was shown."""

import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.contrib import messages
from django.db import DatabaseError
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.platform.language.choosing import page_language
from fleet.platform.locks import named_lock
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.submissions import Submission
from fleet.platform.writing import note_failure
from fleet.records.models import Change
from fleet.ui.submissions import outcomes
from fleet.ui.submissions.state import CORRECTS, STATE, TICKET, State, Ticket, current, digest

_LOCKS = 64  # shared out among the addresses, as each is a file beside SQLite
_RESEMBLES_WITHIN = timedelta(hours=1)


@receiver(post_save, sender=Change)
def _note_change(instance: Change, **_options: Any) -> None:
    current().change_ids.append(instance.pk)


class SubmissionMiddleware:
    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        def terms() -> tuple[str, str]:
            if not request.user.is_authenticated:
                return "", ""
            return request.fleet.distance_unit, timezone.get_current_timezone_name()

        state = State(terms, typed_in=page_language(request) if "export" in request.GET else "")
        with ExitStack() as request.until_answered:
            request.until_answered.callback(STATE.reset, STATE.set(state))
            request.keep_outcome = None
            response = self.get_response(request)
            if request.keep_outcome:
                request.keep_outcome(response)
            return response

    def process_view(self, request: Any, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        """Runs once the CSRF token and the login have been checked."""
        if request.method != "POST" or getattr(view, "csrf_exempt", False):
            return None
        state = current()
        state.ticket = ticket = Ticket.read(request.POST.get(TICKET, ""))
        if ticket is None:
            return None
        _use_terms(request, ticket, state)
        button = getattr(view, "saving_button", None)
        if button and button not in request.POST:
            return None
        # The second of two requests waits for the first one's outcome, and two editors take turns.
        request.until_answered.enter_context(named_lock(f"form-{zlib.crc32(request.path.encode()) % _LOCKS}"))
        place = digest(request.user.pk, request.path)
        sent = Submission(
            key=digest(place, ticket.id),
            place=place,
            user_id=request.user.pk,
            digest=outcomes.digest_of(request, ticket),
        )
        done = Submission.objects.filter(key=sent.key).first()
        if done and done.digest == sent.digest and (response := outcomes.replay(request, done, ticket)):
            return response
        corrected = None
        if (key := request.POST.get(CORRECTS, "")).isalnum():
            corrected = Submission.objects.filter(key=key, user_id=request.user.pk).first()
        first = None if corrected or request.FILES else done or _resembled(request, ticket, place)
        if first and first.added:
            return outcomes.already_saved(request, first, ticket)
        state.earlier, state.correcting = corrected or done, corrected is not None
        state.kept_id = "" if done else ticket.id
        request.keep_outcome = _keeper(request, state, sent)
        return None


def _use_terms(request: Any, ticket: Ticket, state: State) -> None:
    if ticket.distance_unit in FleetSettings.DistanceUnit.values:
        request.fleet.distance_unit = ticket.distance_unit  # of this request's copy
    if ticket.time_zone and ticket.time_zone != timezone.get_current_timezone_name():
        with suppress(LookupError, ValueError, OSError):
            request.until_answered.enter_context(timezone.override(ZoneInfo(ticket.time_zone)))
            state.fleet_zone = request.fleet.zone


def _resembled(request: Any, ticket: Ticket, place: str) -> Submission | None:
    """Back may fetch a form again, with a new id, and fill in the old values. Where no script has kept the
    id, a browser's form that mostly repeats the sender's last one here is taken for that one.
    """
    if ticket.script or "Upgrade-Insecure-Requests" not in request.headers:
        return None
    recent = Submission.objects.filter(place=place, at__gt=timezone.now() - _RESEMBLES_WITHIN)
    if (last := recent.order_by("at").last()) is None:
        return None
    values = outcomes.value_digests(request, last.fields)
    typed = [name for name in last.values if name in last.fields or name[:-2] in last.fields]
    repeated = sum(values.get(name) == last.values[name] for name in typed)
    return last if len(last.fields) > 1 and 2 * repeated >= len(typed) - 1 else None


def _keeper(request: Any, state: State, sent: Submission) -> Callable[[HttpResponse], None]:
    anonymous = not request.user.is_authenticated

    def keep(response: HttpResponse) -> None:
        if anonymous == request.user.is_authenticated and not state.change_ids:
            return  # logging in or out lies in the cookies, which a replay would not set
        if state.kept_theirs and response.status_code == 302:
            text = _("Someone else had changed these meanwhile, and their values are kept: %(fields)s.")
            messages.info(request, text % {"fields": ", ".join(state.kept_theirs.values())})
        try:
            outcomes.keep(request, response, state, sent, list(request._messages._queued_messages))
        except DatabaseError as error:  # the form is carried out, and an error would have it sent again
            if not note_failure(error):
                raise

    return keep
