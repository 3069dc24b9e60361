from functools import partial

import pytest

from tests.features.imports.helpers import import_text


@pytest.fixture
def load(db, tmp_path):
    """`load("readings", text, *flags)`, into a fleet of the vehicles A and 007."""
    import_text(tmp_path, "vehicles", "code,depot\nA,North\n007,South\n")
    return partial(import_text, tmp_path)
