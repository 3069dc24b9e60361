"""Ways to narrow a list of records that work alike on both databases."""

import json
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL

from fleet.platform.bulk import on_postgresql
from fleet.platform.language import names_shown_with
from reliability_core.operations.arrays import Integers

LONGEST_SEARCH = 200
_SAME_LETTER = {"е": "её", "ё": "её"}


def with_ids(records: QuerySet[Any], ids: Integers) -> QuerySet[Any]:
    """The ids go as one parameter, since there may be more of them than a statement takes."""
    if on_postgresql():
        array = "{" + ",".join(map(str, ids.tolist())) + "}"
        return records.filter(pk__in=RawSQL("SELECT unnest(%s::bigint[])", [array]))
    return records.filter(pk__in=RawSQL("SELECT value FROM json_each(%s)", [json.dumps(ids.tolist())]))


def matching(records: QuerySet[Any], text: str, fields: Sequence[str]) -> QuerySet[Any]:
    """Those that have each word of the text in one of the fields, in any letter case, or as it is shown."""
    printable = "".join(each if each.isprintable() else " " for each in text[:LONGEST_SEARCH])
    for word in dict.fromkeys(unicodedata.normalize("NFC", printable).split()):
        pattern, found = "".join(map(_spellings, word)), Q()
        pattern += "".join(f"|^{re.escape(name)}$" for name in names_shown_with(word))
        for name in fields:
            lookup, relation = {f"{name}__regex": pattern}, records.model._meta.get_field(name.split("__")[0])
            if relation.one_to_many:  # a join would repeat the record
                lookup = {"pk__in": records.model.objects.filter(**lookup).values("pk")}
            found |= Q(**lookup)
        records = records.filter(found)
    return records


def _spellings(letter: str) -> str:
    """Spelled out, as SQLite ignores the case of ASCII letters only, and PostgreSQL follows its locale."""
    cases = {
        letter,
        *(case for each in _SAME_LETTER.get(letter.lower(), letter) for case in (each.lower(), each.upper())),
    }
    forms = {unicodedata.normalize(form, each) for each in cases for form in ("NFC", "NFD")}
    return f"(?:{'|'.join(map(re.escape, sorted(forms)))})"
