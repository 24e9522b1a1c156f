import numpy as np

from stcore.edits.weights import apply_weight_edits
from stcore.results.edit_values import Exclude, Restore
from tests.support.measured import beats_at

BEATS = beats_at([1, 2.004, 3, 4], lead_count=2)
WEIGHT = np.array([[1, 1], [0.5, 1], [0, 1], [1, 1]], np.float32)


def test_one_beat_is_named_by_its_time_as_exported():
    weight = apply_weight_edits(WEIGHT, BEATS, [Exclude(2.0040001, 2.0040001, lead=0)])
    assert weight.tolist() == [[1, 1], [0, 1], [0, 1], [1, 1]]
    assert weight.dtype == np.float32
    assert WEIGHT[1, 0] == 0.5


def test_restoring_gives_back_the_automatic_weight_and_no_more():
    weight = apply_weight_edits(WEIGHT, BEATS, [Exclude(0, 9), Restore(2, 3, lead=0)])
    assert weight.tolist() == [[0, 0], [0.5, 0], [0, 0], [0, 0]]
