"""Where the tests find their data."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"


def third_party(relative_path):
    """A file or folder that may not be redistributed; the test skips where it is absent."""
    path = SHARED / relative_path
    if not path.exists():
        pytest.skip(f"third-party data is absent: ../shared/{relative_path}")
    return path
