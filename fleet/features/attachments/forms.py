from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from fleet.features.attachments.uploads import MOST_AT_ONCE, MOST_MB, Upload, read_upload
from fleet.platform.models.fields import NAME_LENGTH, check_text

_PHOTO_TYPES = "image/jpeg,image/png,image/webp"  # named one by one, so that an iPhone converts its HEIC


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(forms.FileField):
    """Cleans to a list of `Upload`, for `attach`."""

    def __init__(self, label: Any, *, offers_pdf: bool = True, **options: Any) -> None:
        accept = _PHOTO_TYPES + ",application/pdf" * offers_pdf
        super().__init__(label=label, widget=_FilesInput({"accept": accept}), **options)

    def clean(self, data: Any, initial: Any = None) -> list[Upload]:
        files = [file for file in data or () if file]
        if self.required and not files:
            raise ValidationError(_("Choose a file."))
        if len(files) > MOST_AT_ONCE:
            raise ValidationError(_("Send at most %(most)s files at once.") % {"most": MOST_AT_ONCE})
        uploads, errors = [], []
        for file in files:
            try:
                uploads.append(read_upload(file))
            except ValidationError as error:
                errors.append(error)
        if errors:
            raise ValidationError(errors)
        return uploads


class AttachForm(forms.Form):
    uploads = UploadsField(
        _("Photos or PDFs"),
        help_text=format_lazy(
            _("Up to {size} MB each. A photo is stored without its location."), size=MOST_MB
        ),
    )
    note = forms.CharField(label=_("Note"), required=False, max_length=NAME_LENGTH, validators=[check_text])
