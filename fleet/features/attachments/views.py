from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from fleet.features.attachments.cards import Attachments, attachments_url
from fleet.features.attachments.forms import AttachForm
from fleet.features.attachments.replies import file_response
from fleet.features.attachments.selectors import find_attachment, find_record
from fleet.features.attachments.services import attach, remove
from fleet.platform.access import Permission, requires
from fleet.platform.addresses import safe_next_url
from fleet.platform.middleware import FleetRequest
from fleet.platform.storage import StorageUnavailable
from fleet.ui import kit


@requires(Permission.SEE_OWN)
def attachment_list(request: FleetRequest, kind: str, pk: int) -> HttpResponse:
    record = find_record(request.actor, kind, pk)
    form = AttachForm() if request.actor.may(Permission.REPORT) else None
    if request.method == "POST":
        request.actor.require(Permission.REPORT)
        form = AttachForm(request.POST, request.FILES)
    back = safe_next_url(request, "overview") if "next" in request.GET else ""
    if form and form.is_valid():
        try:
            with kit.errors_on(form):
                new = len(
                    attach(
                        record, form.cleaned_data["uploads"], request.actor, note=form.cleaned_data["note"]
                    )
                )
                said = ngettext("%(count)s file is attached.", "%(count)s files are attached.", new)
                messages.success(request, said % {"count": new} if new else _("That is attached already."))
                return redirect(back or attachments_url(record))
        except StorageUnavailable as error:
            form.add_error("uploads", str(error))
    if not back and request.actor.may(Permission.READ):
        back = reverse("record-history", args=[kind, pk])
    context = {
        "title": _("Attachments of %(record)s") % {"record": record},
        "actions": [(_("Back"), back)],
        "form": form,
        "content": Attachments(record, managing=True),
    }
    return render(request, "attachments/list.html", context)


@requires(Permission.SEE_OWN)
@require_safe
def download(request: FleetRequest, pk: int, small: bool = False) -> HttpResponse:
    try:
        return file_response(find_attachment(request.actor, pk)[0], small=small)
    except StorageUnavailable as error:
        return HttpResponse(str(error), "text/plain; charset=utf-8", status=503)


@requires(Permission.REPORT)
@require_POST
def delete(request: FleetRequest, pk: int) -> HttpResponse:
    attachment, record = find_attachment(request.actor, pk)
    remove(attachment, record, request.actor)
    messages.success(request, _("“%(name)s” is removed.") % {"name": attachment})
    return redirect(attachments_url(record))
