"""Checks a file against its name and the limits, and makes a photo anew from its pixels alone."""

import hashlib
import warnings
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

MOST_MB = 15
MOST_BYTES = MOST_MB * 10**6
MOST_MEGAPIXELS = 52  # a phone's "50 MP" is a little over 50 million
MOST_AT_ONCE = 10
KEPT_PX, THUMBNAIL_PX = 2560, 320  # the longer side
PHOTO_FORMATS = {".jpg": "JPEG", ".jpeg": "JPEG", ".png": "PNG", ".webp": "WEBP"}
_LONGEST_STEM = 150


@dataclass(frozen=True)
class Upload:
    """Ready to be stored."""

    name: str
    digest: str
    content: bytes
    thumbnail: bytes = b""


def read_upload(file: Any) -> Upload:
    path = PurePosixPath("".join(filter(str.isprintable, file.name)))
    name, suffix, stem = path.name, path.suffix.lower(), path.stem[:_LONGEST_STEM]
    if suffix not in (*PHOTO_FORMATS, ".pdf"):
        raise _refusal(_("“%(name)s” cannot be attached. Send a JPEG, PNG or WebP photo, or a PDF."), name)
    if file.size > MOST_BYTES:
        raise _refusal(_("“%(name)s” is larger than %(most)s MB."), name, most=MOST_MB)
    file.seek(0)
    sent = file.read()
    digest = hashlib.sha256(sent).hexdigest()
    if suffix != ".pdf":
        return Upload(f"{stem}.jpg", digest, *_encode_photo(sent, name, PHOTO_FORMATS[suffix]))
    if not (sent.startswith(b"%PDF-") and b"%%EOF" in sent):
        raise _not_as_named(name, "PDF")
    return Upload(f"{stem}.pdf", digest, sent)


def _encode_photo(sent: bytes, name: str, named_format: str) -> tuple[bytes, bytes]:
    from PIL import Image, ImageOps

    too_many = _refusal(_("“%(name)s” has more than %(most)s megapixels."), name, most=MOST_MEGAPIXELS)
    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            photo: Any = Image.open(BytesIO(sent), formats=[named_format])
        if photo.width * photo.height > MOST_MEGAPIXELS * 10**6:
            raise too_many
        if photo.mode.startswith("I"):  # 16-bit greys, which a conversion would clip to white
            photo = photo.point(lambda value: value / 256).convert("L")
        photo.thumbnail((KEPT_PX, KEPT_PX))
        photo = ImageOps.exif_transpose(photo).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_many from None
    except (OSError, SyntaxError, ValueError):
        raise _not_as_named(name, named_format) from None
    pixels = Image.new("RGB", photo.size, "white")  # a new image has no location, nor any other metadata
    pixels.paste(photo, mask=photo)
    whole, small = BytesIO(), BytesIO()
    pixels.save(whole, "JPEG", quality=85)
    pixels.thumbnail((THUMBNAIL_PX, THUMBNAIL_PX))
    pixels.save(small, "JPEG", quality=80)
    return whole.getvalue(), small.getvalue()


def _not_as_named(name: str, named_format: str) -> ValidationError:
    message = _("“%(name)s” is not the %(format)s file that its name says, or it is damaged.")
    return _refusal(message, name, format=named_format)


def _refusal(message: str, name: str, **values: object) -> ValidationError:
    return ValidationError(message, params={"name": name, **values})
