import numpy as np
import pandas as pd
import pytest

from pandalus import breaks

FLAT = pd.Series(100.0, range(2000, 2012))


def test_a_spike_is_named_without_its_neighbours_and_is_no_step():
    values = FLAT.mask(FLAT.index == 2001, 1000).mask(FLAT.index == 2011, 10)
    assert breaks.spikes(values).to_dict() == pytest.approx({2001: 10, 2011: 0.1})
    assert breaks.steps(values).empty


def test_a_step_is_found_across_a_zero_and_is_no_spike():
    values = FLAT.mask(FLAT.index > 2005, 25).mask(FLAT.index == 2006, 0)
    assert breaks.steps(values).to_dict() == pytest.approx({2007: 0.25})
    assert breaks.spikes(values).empty


def test_the_start_of_a_steep_trend_is_no_spike():
    assert breaks.spikes(FLAT * 3.0 ** np.minimum(np.arange(12), 2)).empty


def test_a_noisy_series_needs_a_larger_spike():
    noisy = FLAT * np.random.default_rng(1).lognormal(0, 0.7, 12)
    tripled = np.where(FLAT.index == 2005, 3, 1)
    assert list(breaks.spikes(FLAT * tripled).index) == [2005]
    assert breaks.spikes(noisy * tripled).empty


def test_a_spike_in_five_values_is_found():
    assert list(breaks.spikes(pd.Series([1, 1.2, 900, 0.8, 1.1])).index) == [2]
