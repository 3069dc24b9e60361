from typing import Any

from django.http import HttpRequest

from fleet.features.accounts.sections import ACCOUNT_SECTIONS
from fleet.ui import kit


class LanguageCard(kit.Component):
    template = "languages/card.html"

    def context(self, request: HttpRequest, units: kit.Units) -> dict[str, Any]:
        return {}


ACCOUNT_SECTIONS.add("language", lambda _request: LanguageCard(), order=10)
