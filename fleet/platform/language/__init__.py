"""Pages and mail are in their reader's language. What is stored, and what programs read, is in English."""

from fleet.platform.language.stored import (
    STANDARD_NAMES,
    english_name,
    look_alikes,
    names_shown_with,
    retold,
    shown_header,
    shown_name,
    standard_name,
)
from fleet.platform.language.writing import day_text, in_english, is_english, iso_day, local_marks, time_text

__all__ = [
    "STANDARD_NAMES",
    "day_text",
    "english_name",
    "in_english",
    "is_english",
    "iso_day",
    "local_marks",
    "look_alikes",
    "names_shown_with",
    "retold",
    "shown_header",
    "shown_name",
    "standard_name",
    "time_text",
]
