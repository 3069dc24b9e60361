import json
from typing import Any, NoReturn

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser


class StrictJSONParser(BaseParser):
    """Refuses oversized bodies (413) and malformed or too deeply nested ones (400).

    NaN and Infinity are read as numbers, so that the check of the field that holds one can name it.
    """

    media_type = "application/json"

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return json.loads(stream.body)  # unlike read(), `body` enforces DATA_UPLOAD_MAX_MEMORY_SIZE
        except RecursionError:
            _refuse(_("it is nested too deeply"))
        except ValueError as error:
            _refuse(str(error))


def _refuse(reason: str) -> NoReturn:
    raise ParseError(_("The body is not valid JSON: %(reason)s.") % {"reason": reason})
