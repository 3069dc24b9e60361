"""Puts records in through the services, in the columns that files use."""

from fleet.platform.access import Actor
from fleet.records.kinds import KINDS
from fleet.records.services import save_row

SYSTEM = Actor.system("tests")


def add(kind_name, /, actor=SYSTEM, **row):
    """`add("failures", vehicle="A", occurred_at="2025-01-02", component="Pad", replaced="yes")`."""
    kind = KINDS[kind_name]
    if line := {column.name: row.pop(column.name) for column in kind.line_columns if column.name in row}:
        row["lines"] = [line]
    return save_row(kind.model(), row, actor)


def edit(record, /, actor=SYSTEM, **row):
    return save_row(record, row, actor)
