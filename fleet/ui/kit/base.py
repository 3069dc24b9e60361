"""What every component of a page has in common."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from django.http import HttpRequest
from django.utils.encoding import escape_uri_path

from fleet.ui.units import Units

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

    Text: TypeAlias = StrOrPromise
else:
    Text = str


class Component:
    """Something that `{% show %}` puts on a page."""

    template: ClassVar[str]

    def context(self, request: HttpRequest, units: Units) -> dict[str, Any]:
        raise NotImplementedError


class Exportable(Component):
    """A component whose data downloads as CSV and XLSX under `?export=KEY`."""

    key: str
    title: Text
    caveats: Sequence[str] = ()  # of its figures; a download carries them

    def export(self, request: HttpRequest, units: Units) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
        """The header and every row, in the fleet's units."""
        raise NotImplementedError


def url_with(request: HttpRequest, changes: dict[str, object]) -> str:
    """This page's address with some parameters changed; None removes one."""
    query = request.GET.copy()
    for name, value in changes.items():
        query.pop(name, None)
        if value is not None:
            query[name] = str(value)
    path = escape_uri_path(request.path)
    return f"{path}?{query.urlencode()}" if query else path
