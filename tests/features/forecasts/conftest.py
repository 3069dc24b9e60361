from datetime import UTC, datetime

import pytest
from django.utils import timezone


@pytest.fixture
def noon(monkeypatch):
    """A forecast starts from now, so its chance error changes with the clock."""
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 3, 10, 12, tzinfo=UTC))
