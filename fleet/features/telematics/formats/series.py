"""Our own format for signals: a JSON list of blocks of evenly spaced values."""

from dataclasses import dataclass, field
from datetime import tzinfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fleet.features.signals.services.receiving import SentBlock, read_block
from fleet.features.telematics.formats.documents import TooManyItems, parse_json
from fleet.features.telematics.formats.messages import Delivery

MOST_BLOCKS = 20_000


@dataclass
class Blocks(Delivery):
    blocks: list[SentBlock] = field(default_factory=list)


def read(body: bytes, zone: tzinfo) -> Blocks:
    document = parse_json(body)  # nothing nested is read, and a search for it would visit every value
    if not isinstance(document, list):
        raise ValidationError(_("Send a JSON list of blocks."))
    if len(document) > MOST_BLOCKS:
        raise TooManyItems(MOST_BLOCKS)
    delivery = Blocks()
    for place, sent in enumerate(document):
        if not isinstance(sent, dict):
            delivery.reject(place, _("A block must be a JSON object."))
        elif block := delivery.attempt(place, read_block, place, sent, zone):
            delivery.blocks.append(block)
    return delivery
