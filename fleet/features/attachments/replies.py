"""Hands out a stored file, to a page or the API, so that no browser takes it for a page."""

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from fleet.features.attachments.models import Attachment
from fleet.platform.storage import read_stored


def file_response(attachment: Attachment, *, small: bool = False) -> HttpResponse:
    """Only a photo is shown in place, since we encoded it ourselves."""
    name = (attachment.thumbnail if small else attachment.file).name
    if not name or (content := read_stored(name)) is None:
        raise Http404
    headers = {
        "Content-Disposition": content_disposition_header(not attachment.is_photo, attachment.name),
        "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
        "Cache-Control": "private, max-age=600",
    }
    return HttpResponse(content, attachment.content_type, headers=headers)
