"""Everything that says how a file is read. The command's flags and the wizard's form both make one."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

SHOP_LOG = "jobs"  # not a kind of record: one file that is split into failures and maintenance
ANY_OTHER = "*"
MATCH_ON = ("row", "date")
EDITS = ("merge", "keep", "overwrite")


@dataclass
class Recipe:
    kind: str
    columns: dict[str, str] = field(default_factory=dict)  # ours: theirs, `A+B` or `A*B`; empty leaves it out
    constants: dict[str, str] = field(default_factory=dict)
    where: dict[str, list[str]] = field(default_factory=dict)  # theirs: the values to keep
    translations: dict[str, dict[str, str]] = field(default_factory=dict)  # ours: {their code: our value}
    lookup_key: str = ""  # the column that joins a second table, or `FILE'S=TABLE'S`
    split_column: str = ""
    split: dict[str, str] = field(
        default_factory=dict
    )  # a value of that column: its kind, empty to leave out
    guess: bool = True
    sheet: str = ""
    encoding: str = ""
    date_order: str = ""
    earlier_date_order: str = ""  # of files with these headers; it serves where this one shows none
    decimal: str = ""
    earlier_decimal: str = ""  # likewise, of those with this file's delimiter
    table_at: str = ""  # the row of the header, in a file with several tables
    cost_per: str = ""  # `line`, or `job` where each line repeats its job's total
    time_zone: str = ""  # of times without an offset, whatever their headers say
    fleet_zone: str = ""  # the fleet's zone when these headers were first imported
    plain_headers: bool = False  # zones in headers and columns of units are ignored, as in release 1.0.0
    match_on: str = ""  # for jobs without a reference: the whole `row`, or vehicle and `date`
    edits: str = ""  # people's: `merge`, `keep` also where the file changed the value, or `overwrite`
    create_vehicles: bool = False
    skip_bad_rows: bool = False
    follows: int = 0  # the import that read the same file as another kind

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Recipe":
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
