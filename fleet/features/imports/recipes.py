"""Everything that says how a file is read. The command's flags and the wizard's form both make one."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

SHOP_LOG = "jobs"  # not a kind of record: one file that is split into failures and maintenance
ANY_OTHER = "*"


@dataclass
class Recipe:
    kind: str
    columns: dict[str, str] = field(default_factory=dict)  # ours: theirs, or `A+B`; empty to leave ours out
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
    decimal: str = ""
    create_vehicles: bool = False
    skip_bad_rows: bool = False

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Recipe":
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
