import csv
import re

import pytest

from fleet.results.rebuild.draining import recompute
from tests.factories import add
from tests.shared import ROOT


@pytest.fixture
def example(db):
    """The two vans of docs/figures.md. Gives that page's text."""
    text = (ROOT / "docs" / "figures.md").read_text(encoding="utf-8")
    for kind, table in re.findall(r"`(\w+)\.csv`\n```csv\n(.*?)```", text, re.S):
        for row in csv.DictReader(table.splitlines()):
            add(kind, **row)
    recompute()
    return text
