"""When two texts are the same name, and how much of a long one is shown."""

import unicodedata

LONGEST_SHOWN = 1000
LONGEST_TYPED = 10_000


def fold(text: str) -> str:
    """The form in which two values are compared when letter case and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def start_of(text: str, length: int = LONGEST_SHOWN) -> str:
    """For pages and mail. The API and imports take texts of megabytes, and exports give them whole."""
    return text if len(text) <= length else f"{text[: length - 1]}…"


def lower_first(label: object) -> str:
    """For a label inside a sentence. An abbreviation keeps its capitals, or may become another word."""
    text = str(label)
    return text[:1].lower() + text[1:] if text[1:2].islower() else text
