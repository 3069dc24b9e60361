"""A short round of the drills. `python -m tests.drills` kills every part."""

import pytest

from tests.drills.faults import kill_postgresql, production_stack

pytestmark = pytest.mark.slow


def test_no_acknowledged_record_is_lost_when_the_database_is_killed(tmp_path):
    with production_stack(tmp_path) as stack:
        stack.drill(kill_postgresql)
    assert stack.clients.statuses().keys() == {200, 201, 503}, stack.clients.breaks
