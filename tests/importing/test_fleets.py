import json

import pytest

from fleet.kinds import KINDS
from tests.importing.helpers import counts, run_import
from tests.shared import DATA

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("name", ["awkward", "depot"])
def test_every_row_goes_in_once(name, settings):
    settings.FLEET_TIME_ZONE = json.loads((DATA / "fleets" / name / "expected.json").read_text())["time_zone"]
    for kind in KINDS:
        if (path := DATA / "fleets" / name / f"{kind}.csv").exists():
            rows = len(path.read_text().splitlines()) - 1
            run_import(kind, path)
            assert counts() == {"added": rows}
            run_import(kind, path)
            assert counts() == {"repeated": rows}
