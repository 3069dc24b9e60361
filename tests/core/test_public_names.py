"""What the engine offers to a program that has no Django, and its reference page."""

import subprocess
import sys

import numpy as np
import pytest

import reliability_core
from reliability_core.catalogue import all_methods, reference
from tests.shared import ROOT

SCRIPT = """
import sys
sys.modules["django"] = None  # so that importing it fails
from reliability_core import *
print(fit_life(failures=[100, 300], suspensions=[400], law="exponential").mean_life)
print(*(each.__name__ for each in (corrosion_life, compare_laws, fit_weibull_groups, InputError)))
"""


def test_methods_import_from_the_top_without_django():
    run = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout == "400.0\ncorrosion_life compare_laws fit_weibull_groups InputError\n"
    assert set(all_methods()) < set(reliability_core.__all__)


def test_a_result_cannot_be_changed_and_leaves_the_callers_array_alone():
    ages = np.array([9.0, 3.0, 5.0])
    curve = reliability_core.kaplan_meier(failures=ages)
    with pytest.raises(AttributeError):
        curve.times = ages
    with pytest.raises(ValueError, match="read-only"):
        curve.times[0] = 1
    assert ages.tolist() == [9, 3, 5]
    ages[1] = 4
    assert curve.times.tolist() == [3, 5, 9]


def test_the_reference_in_the_docs_is_current():
    written = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    is_current = written == reference.markdown()  # a diff of two such texts takes minutes
    assert is_current, "Run: fleet-reliability method_reference > docs/methods.md"
