"""How much one request may ask of a shared server. Calls from Python are bound only by each list's limit."""

from typing import Any

from reliability_core.errors import InputError
from reliability_core.text import Plural

MAX_REQUEST_VALUES = 250_000


def refuse_oversized(data: Any) -> None:
    """Counts the values within each input of a decoded JSON body, however they are nested."""
    for name, value in data.items() if isinstance(data, dict) else ():
        waiting, count = [value], 0
        while waiting:
            if isinstance(holder := waiting.pop(), dict | list):
                count += len(holder)
                if count > MAX_REQUEST_VALUES:
                    raise InputError(
                        name[:100], Plural("Must hold at most {count:,} values.", count=MAX_REQUEST_VALUES)
                    )
                waiting.extend(holder.values() if isinstance(holder, dict) else holder)
