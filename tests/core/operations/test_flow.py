import numpy as np
import pytest
from scipy.stats import chi2

from reliability_core import InputError
from reliability_core.operations.flow import mileage_bins, rates


def test_bounds_are_the_chi_square_ones():
    found = rates(np.array([7, 0]), np.array([20.0, 4.0]), 0.9)
    assert found.rate.tolist() == [0.35, 0]
    assert found.lower == pytest.approx([chi2.ppf(0.05, 14) / 40, 0])
    assert found.upper == pytest.approx([chi2.ppf(0.95, 16) / 40, chi2.ppf(0.95, 2) / 8])


def test_no_exposure_gives_no_rate():
    found = rates(np.array([3, 3]), np.array([0.0, np.nan]), 0.9)
    assert np.isnan([found.rate, found.lower, found.upper]).all()


def test_bins_are_closed_above_and_skip_what_nobody_drove():
    bins = mileage_bins(np.array([0.0, 310]), np.array([150.0, 400]), np.array([0.0, 100, 101, 400]), 100)
    assert bins.starts.tolist() == [0, 100, 300]
    assert bins.distance.tolist() == [100, 50, 90]
    assert bins.failures.tolist() == [2, 1, 1]


def test_too_many_bins_are_refused():
    with pytest.raises(InputError, match="wider"):
        mileage_bins(np.array([0.0]), np.array([1e6]), np.empty(0), 1)
