from dataclasses import replace

import numpy as np
import pytest

from stcore.episodes.confidence import rated_episodes
from stcore.episodes.detect import PROTOCOLS, Protocol, episodes_by_lead
from stcore.episodes.near_misses import find_near_misses
from tests.support.measured import measurements_of, stretches

B = PROTOCOLS["B"]


def dips(*sizes_uv, apart_s=600):
    parts = [part for size_uv in sizes_uv for part in ((apart_s - 120, 0), (120, size_uv))]
    deviation_uv = stretches(*parts, (100, 0))[:, None]
    return measurements_of(deviation_uv), deviation_uv


def restless_day(seed=0):
    deviation_uv = np.random.default_rng(seed).normal(0, 45, (2160, 2)).repeat(20, axis=0).astype(np.float32)
    return measurements_of(deviation_uv), deviation_uv


def test_confidence_rises_with_the_size_that_is_held():
    small, large = rated_episodes(*dips(-102, -300), B)
    assert 0 < small.confidence < 0.8 <= large.confidence <= 1


def test_a_near_miss_is_no_episode_and_less_sure_than_one():
    measured, deviation_uv = dips(-110, -90, -30)
    (episode,), (miss,) = (
        rated_episodes(measured, deviation_uv, B),
        find_near_misses(measured, deviation_uv, B),
    )
    assert (miss.onset_s, miss.end_s, miss.extremum_uv) == (1080, 1200, -90)
    assert miss.confidence < episode.confidence


def test_a_day_keeps_its_twenty_likeliest_near_misses():
    misses = find_near_misses(*dips(*[-85, -98] * 24, apart_s=1800), B)
    assert [miss.extremum_uv for miss in misses] == [-98] * 20


@pytest.mark.parametrize("protocol", [PROTOCOLS["A"], Protocol(rest_s=200, elevation_peak_uv=60)])
def test_the_episodes_are_exactly_those_of_the_protocol(protocol):
    rated = rated_episodes(*restless_day(), protocol)
    assert len(rated) > 50
    assert tuple(replace(each, confidence=None) for each in rated) == episodes_by_lead(
        *restless_day(), protocol
    )
