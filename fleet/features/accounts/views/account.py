"""A person's own page: password, second factor and sessions."""

from allauth.usersessions.models import UserSession
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fleet.features.accounts.forms import UNREADABLE
from fleet.features.accounts.sections import ACCOUNT_SECTIONS
from fleet.features.accounts.services import second_factor
from fleet.features.accounts.services.sessions import end_other_sessions, note_session, open_sessions
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest
from fleet.ui import kit

# By a word of the User-Agent header. The first that fits counts, as each also names its forebears.
_BROWSERS = {"Edg": "Edge", "OPR": "Opera", "Firefox": "Firefox", "FxiOS": "Firefox", "CriOS": "Chrome"}
_BROWSERS |= {"Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {"Android": "Android", "iPhone": "iPhone", "iPad": "iPad", "Windows": "Windows"}
_SYSTEMS |= {"Macintosh": "macOS", "CrOS": "ChromeOS", "Linux": "Linux"}


@requires(Permission.SEE_OWN)
def account(request: FleetRequest) -> HttpResponse:
    person = request.user
    note_session(request)  # so that the list has this one
    enrolled = second_factor.has_second_factor(person)
    readable = enrolled and second_factor.is_readable(person)
    context = {
        "title": _("My account"),
        "lead": _("You are logged in as %(name)s.") % {"name": person.username},
        "enrolled": enrolled,
        "readable": readable,
        "unreadable": UNREADABLE,
        "codes_left": len(second_factor.unused_recovery_codes(person)) if readable else 0,
        "sections": [section(request) for section in ACCOUNT_SECTIONS.values()],
        "sessions": _sessions_table(request),
    }
    return kit.render_page(request, "accounts/account.html", context)


@requires(Permission.SEE_OWN)
@require_POST
def end_session(request: FleetRequest) -> HttpResponse:
    """One by its id, or all the others."""
    if (chosen := request.POST.get("session")) == "others":
        end_other_sessions(request)
        messages.success(request, _("Your other sessions have ended."))
        return redirect("account")
    for session in open_sessions(request.user):
        if str(session.pk) == chosen and not session.is_current():
            session.end()
    messages.success(request, _("That session has ended."))
    return redirect("account")


def _sessions_table(request: FleetRequest) -> kit.Table:
    columns = [
        kit.Column("browser", _("Browser"), value=_browser),
        kit.Column("ip", _("IP address"), wide_only=True),
        kit.Column("created_at", _("Since"), "datetime", wide_only=True),
        kit.Column("last_seen_at", _("Last used"), "datetime"),
        kit.Column("buttons", "", template="accounts/session_buttons.html"),
    ]
    note = _("The last use is noted to within five minutes.")
    return kit.Table("sessions", _("Sessions"), columns, open_sessions(request.user), note=note)


def _browser(session: UserSession) -> str:
    agent: str = session.user_agent
    found = [next((names[word] for word in names if word in agent), "") for names in (_BROWSERS, _SYSTEMS)]
    return ", ".join(filter(None, found)) or agent[:40] or _("unknown")
