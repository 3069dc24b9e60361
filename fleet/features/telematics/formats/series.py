"""Our own format for signals: a JSON list of blocks of evenly spaced values."""

import codecs
from dataclasses import dataclass, field
from datetime import tzinfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from pydantic_core import from_json

from fleet.features.signals.services.receiving import SentBlock, read_block
from fleet.features.telematics.formats.documents import TooManyItems
from fleet.features.telematics.formats.messages import Delivery

MOST_BLOCKS = 20_000


@dataclass
class Blocks(Delivery):
    blocks: list[SentBlock] = field(default_factory=list)


def read(body: bytes, zone: tzinfo) -> Blocks:
    try:
        document = from_json(body.removeprefix(codecs.BOM_UTF8))  # twice as fast as `json` on numbers
    except ValueError as error:
        raise ValidationError(_("The body is not valid JSON: %(reason)s.") % {"reason": error}) from None
    if not isinstance(document, list):
        raise ValidationError(_("Send a JSON list of blocks."))
    if len(document) > MOST_BLOCKS:
        raise TooManyItems(MOST_BLOCKS)
    delivery = Blocks()
    for place, sent in enumerate(document):
        document[place] = None  # or the garbage collector would visit its numbers again and again
        if not isinstance(sent, dict):
            delivery.reject(place, _("A block must be a JSON object."))
        elif block := delivery.attempt(place, read_block, place, sent, zone):
            delivery.blocks.append(block)
    return delivery
