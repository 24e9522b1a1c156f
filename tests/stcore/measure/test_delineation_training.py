import numpy as np

from stcore.beats.delineation_network import locate
from tests.support.ecg_front import NARROW, WIDE
from tests.support.papers import drawn
from training.fitting import fit


def test_a_short_training_learns_where_two_complexes_end():
    waves_uv = np.array([[drawn(*shape), -drawn(*shape) / 2] for shape in (NARROW, WIDE)])
    marks_ms = np.array([[-40.0, 44], [-76, 76]])
    network = fit(waves_uv, marks_ms, np.array(["narrow", "wide"]), steps=250)
    np.testing.assert_allclose(locate(network, waves_uv, 250)[0], marks_ms, atol=12)
