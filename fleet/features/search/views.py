from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fleet.features.listings.queries import LONGEST_SEARCH
from fleet.features.search.sources import search
from fleet.platform.access import Permission, requires
from fleet.platform.middleware import FleetRequest


class SearchForm(forms.Form):
    q = forms.CharField(
        required=False,
        max_length=LONGEST_SEARCH,
        error_messages={
            "max_length": gettext_lazy(
                "A search takes at most %(limit_value)d characters, and this one has %(show_value)d."
            )
        },
    )

    def clean_q(self) -> str:
        """Text that is pasted from a file or a mail may bring invisible characters."""
        return " ".join(
            "".join(each if each.isprintable() else " " for each in self.cleaned_data["q"]).split()
        )


@requires(Permission.READ)
def search_page(request: FleetRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    text = form.cleaned_data["q"] if form.is_valid() else ""
    context = {
        "title": _("Search: %(text)s") % {"text": text} if text else _("Search"),
        "searched": text,
        "errors": form.errors.get("q"),
        "found": search(request.actor, text) if text else [],
    }
    return render(request, "search/results.html", context)
