"""Reads a JSON or XML body into dicts and lists, within limits."""

import json
from operator import countOf
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from pydantic_core import from_json

DEEPEST = 32
MOST_ITEMS = 250_000
MOST_XML_ELEMENTS = 1_000_000
TEXT = "#text"  # the key of an element's text, if it also has attributes
_BEFORE_CONTENT = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"  # spaces and byte order marks


class TooManyItems(ValidationError):
    def __init__(self, limit: int) -> None:
        super().__init__(_("The body holds more than %(limit)d items. Send it in parts.") % {"limit": limit})


def read_json(body: bytes) -> Any:
    try:
        document = _parse_json(body)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise ValidationError(_("The body is not valid JSON: %(reason)s.") % {"reason": error}) from None
    # The objects of a list stand side by side, so all but one of their brackets add no depth.
    beside = countOf(map(type, document), dict) - 1 if isinstance(document, list) else 0
    if body.count(b"{") + body.count(b"[") - beside > DEEPEST:
        _check_depth(document)
    return document


def read_json_or_xml(body: bytes) -> Any:
    """Goes by the content, since providers label it in many ways."""
    return _read_xml(body) if body.lstrip(_BEFORE_CONTENT).startswith(b"<") else read_json(body)


def members(value: Any) -> dict[str, Any]:
    """An object's members under their names in lower case, without prefix. Anything else has none."""
    if not isinstance(value, dict):
        return {}
    return {_plain_name(name): member for name, member in value.items()}


def items(value: Any) -> list[Any]:
    """A member that may be absent, single or repeated."""
    if not isinstance(value, list):
        return [] if value in (None, "") else [value]
    if len(value) > MOST_ITEMS:
        raise TooManyItems(MOST_ITEMS)
    return value


def _parse_json(body: bytes) -> Any:
    try:
        return from_json(body)  # twice as fast
    except ValueError:  # Python's also takes UTF-16, a byte order mark and half a surrogate pair
        return json.loads(body)


def _plain_name(name: str) -> str:
    return name.rpartition("}")[2].rpartition(":")[2].removeprefix("@").lower()


def _check_depth(document: Any) -> None:
    level, nesting = [[document]], {dict, list}
    for _depth in range(DEEPEST + 1):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if type(inner) in nesting
        ]
        if not level:
            return
    raise _too_deep()


def _too_deep() -> ValidationError:
    return ValidationError(_("The body is nested more than %(limit)d levels deep.") % {"limit": DEEPEST})


def _read_xml(body: bytes) -> Any:
    builder: Any = _Builder()
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    try:
        parser.feed(body)
        return parser.close()
    except DefusedXmlException:
        raise ValidationError(_("XML with a document type or entity declarations is refused.")) from None
    except (ParseError, ValueError, LookupError) as error:
        raise ValidationError(_("The body is not valid XML: %(reason)s.") % {"reason": error}) from None


class _Builder:
    """Gives XML the shape of its JSON form: attributes and children are members, repeats are lists."""

    def __init__(self) -> None:
        self._open: list[tuple[dict[str, Any], list[str]]] = [({}, [])]
        self._elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._elements += 1
        if self._elements > MOST_XML_ELEMENTS:
            raise TooManyItems(MOST_XML_ELEMENTS)
        if len(self._open) > DEEPEST:
            raise _too_deep()
        self._open.append((dict(attributes), []))

    def data(self, text: str) -> None:
        self._open[-1][1].append(text)

    def end(self, tag: str) -> None:
        inner, texts = self._open.pop()
        text = "".join(texts).strip()
        value = {**inner, TEXT: text} if inner else text
        outer, name = self._open[-1][0], _plain_name(tag)
        if name not in outer:
            outer[name] = value
        elif isinstance(outer[name], list):
            outer[name].append(value)
        else:
            outer[name] = [outer[name], value]

    def close(self) -> dict[str, Any]:
        return self._open[0][0]
