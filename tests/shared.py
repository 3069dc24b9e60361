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


def assert_holds(given, expected, rtol, where):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(given[key], value, rtol, f"{where}.{key}")
    elif isinstance(expected, list):
        assert len(given) == len(expected), where
        for index, value in enumerate(expected):
            assert_holds(given[index], value, rtol, f"{where}[{index}]")
    elif expected is None or isinstance(expected, str | bool):
        assert given == expected, where
    else:
        exact = isinstance(expected, int) and expected < 1000
        assert given == pytest.approx(expected, rel=0 if exact else rtol, abs=1e-6), where
