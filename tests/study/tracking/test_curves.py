import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from optiresp.study.tracking.curves import History, best_so_far, corners, steps_within

VALUES = st.lists(st.integers(0, 9).map(float), min_size=1, max_size=30)


def curve_of(numbers, values, *, finished, budget):
    history = History(np.array(numbers, dtype=int), np.array(values), finished)
    return best_so_far([history], np.arange(1, budget + 1), direction="minimise")


@given(VALUES, st.data())
def test_no_later_trial_changes_a_point_already_drawn(values, data):
    budget = len(values)
    final = curve_of(range(budget), values, finished=True, budget=budget)
    assert final == [(step, min(values[:step])) for step in range(1, budget + 1)]
    landed = sorted(data.draw(st.sets(st.integers(0, budget - 1))))
    early = curve_of(landed, [values[at] for at in landed], finished=False, budget=budget)
    assert early == final[: len(early)]


@given(VALUES)
def test_the_corners_draw_the_same_line(values):
    steps, heights = zip(*corners(list(enumerate(values))), strict=True)
    assert np.interp(range(len(values)), steps, heights).tolist() == values


@given(st.integers(1, 10**8), st.integers(4, 500))
def test_thinned_steps_keep_both_ends(budget, points):
    steps = steps_within(budget, points)
    assert (steps[0], steps[-1]) == (1, budget)
    assert len(steps) <= points
