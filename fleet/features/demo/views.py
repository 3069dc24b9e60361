from allauth.account.utils import perform_login
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from fleet.features.demo.visitor import admit


@login_not_required
@never_cache
def visit(request: HttpRequest, key: str) -> HttpResponse:
    if not settings.FLEET_DEMO:
        raise Http404
    if user := admit(key):
        return perform_login(request, user)
    if not request.user.is_authenticated:
        raise PermissionDenied(_("This link is out of date. Open the one that the demo printed last."))
    return redirect(settings.LOGIN_REDIRECT_URL)
