import pytest

from reliability_core.significance import differs_from_previous


@pytest.mark.parametrize(("previous", "differs"), [(8.6, False), (8.5, True), (14.2, False), (14.3, True)])
def test_a_change_must_exceed_root_two_times_the_margin_on_its_side(previous, differs):
    assert differs_from_previous(10, previous, 9, 13) is differs


def test_without_an_interval_any_change_counts():
    assert differs_from_previous(10, 10.001, None, None)
    assert not differs_from_previous(10, 10, None, None)
