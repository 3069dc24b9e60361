"""What the telematics forms share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme


@contextmanager
def errors_on(form: forms.BaseForm) -> Iterator[None]:
    """Puts a service's refusal beside the field that it names, or above the form."""
    try:
        yield
    except ValidationError as error:
        for name, errors in error.update_error_dict({}).items():
            form.add_error(name if name in form.fields else None, ValidationError(errors))


def way_back(request: HttpRequest, url_name: str) -> str:
    """The page that `?next=` names, if it is one of ours."""
    asked = request.GET.get("next", "")
    ours = asked.startswith("/") and asked.isprintable() and url_has_allowed_host_and_scheme(asked, None)
    return asked if ours else reverse(url_name)
