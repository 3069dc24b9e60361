"""When two texts are the same name."""

import unicodedata


def fold(text: str) -> str:
    """The form in which two values are compared when letter case and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
