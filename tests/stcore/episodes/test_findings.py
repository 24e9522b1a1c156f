"""What is counted, what is only listed, and what is said for and against each."""

import numpy as np
import pytest

from stcore.results import Criterion
from stcore.results.edit_values import AddEpisode, AddShift, ChooseReferenceBeat, Exclude
from stcore.results.episodes import Objection
from tests.support.altered import analyse
from tests.support.morphs import (
    BEAT_TIME_MS,
    PLAIN_UV,
    R_WAVE,
    ST_SEGMENT,
    T_WAVE,
    bump,
    changing,
    in_first_lead,
)


def analysed(wave_uv, edits=(), **settings):
    """The beat changes from 500 to 750 s."""
    wave_uv = in_first_lead(wave_uv) if wave_uv.ndim == 1 else wave_uv
    return analyse(changing((wave_uv, 500, 750, 60)), edits, **settings)


def dips(*sizes_uv, apart_s=400):
    starts_s = 200 + apart_s * np.arange(len(sizes_uv))
    changes = [
        (in_first_lead(size_uv * ST_SEGMENT), start_s, start_s + 100, 20)
        for size_uv, start_s in zip(sizes_uv, starts_s, strict=True)
    ]
    return analyse(changing(*changes, duration_s=apart_s * len(sizes_uv) + 200))


def test_confidence_rises_with_the_size_and_a_near_miss_has_less_than_any_episode():
    analysis = dips(-115, -300, -88, -30)
    (small, large), (miss,) = analysis.episodes, analysis.near_misses
    assert (miss.onset_s, miss.end_s, miss.extremum_uv) == pytest.approx((1000, 1100, -88), abs=10)
    assert 0 < miss.confidence < small.confidence < 0.8 <= large.confidence <= 1


def test_a_short_recording_keeps_its_five_likeliest_near_misses():
    misses = dips(*[-70, -90] * 6, apart_s=300).near_misses
    assert [miss.extremum_uv for miss in misses] == pytest.approx([-90] * 5, abs=9)


def test_the_evidence_for_a_plain_depression():
    (episode,) = analysed(-200 * ST_SEGMENT - 150 * T_WAVE).episodes
    evidence = episode.evidence
    assert evidence.supports[:2] == ("the QRS changed less than the ST segment", "the whole ST segment moved")
    assert evidence.doubts == ()
    assert evidence.t_change_uv == pytest.approx(-260, abs=60)
    assert evidence.level_uv == pytest.approx(-200, abs=15)


def test_a_change_of_posture_is_listed_and_counts_once_the_reader_says_so():
    turn_uv = -150 * ST_SEGMENT + 900 * R_WAVE
    analysis = analysed(turn_uv)
    (change,) = analysis.positional_changes
    assert (analysis.episodes, analysis.summary.burden_s) == ((), 0)
    assert change.confidence < analysed(-150 * ST_SEGMENT).episodes[0].confidence - 0.1
    (episode,) = analysed(turn_uv, [AddEpisode(0, change.onset_s, change.end_s)]).episodes
    assert Objection.POSITIONAL in episode.evidence.doubts
    assert episode.evidence.reason.startswith("Taken as ischemic")


def test_a_spasm_may_change_the_qrs_as_much_if_both_move_the_same_way():
    (episode,) = analysed(-130 * ST_SEGMENT - 1000 * bump(14, 10)).episodes
    assert episode.evidence.doubts == ("the QRS changed more than the ST segment",)


def test_a_smaller_change_of_the_qrs_is_positional_if_it_explains_the_st_change():
    strain_uv = in_first_lead(-450 * ST_SEGMENT)
    grown_uv = 0.3 * in_first_lead((PLAIN_UV + strain_uv)[0])
    analysis = analyse(changing((strain_uv, -np.inf, np.inf, 1), (grown_uv, 500, 750, 60)))
    assert (len(analysis.episodes), len(analysis.positional_changes)) == (0, 1)


def test_ischemia_in_another_posture_than_the_reference_beat_is_counted():
    posture = in_first_lead(900 * R_WAVE), 380, 870, 100
    analysis = analyse(changing(posture, (in_first_lead(-150 * ST_SEGMENT), 560, 700, 30), duration_s=2400))
    assert [each.direction for each in analysis.episodes] == ["depression"]


def test_a_rise_of_the_t_wave_alone_is_a_near_miss():
    analysis = analysed(500 * np.interp(BEAT_TIME_MS, (70, 220, 330), (0, 1, 0)))
    assert analysis.episodes == ()
    assert [each.evidence.objection for each in analysis.near_misses] == [Objection.T_WAVE]


@pytest.mark.parametrize("resting_uv", [-250, -120])
def test_a_depression_that_lessens_is_no_elevation(resting_uv):
    strain = in_first_lead(resting_uv * ST_SEGMENT), -np.inf, np.inf, 1
    (episode,) = analyse(changing(strain, (in_first_lead(150 * ST_SEGMENT), 500, 750, 60))).episodes
    assert (episode.direction, episode.change) == ("elevation", "lessening of ST depression")


def test_an_average_of_few_beats_is_doubted():
    edits = [Exclude(start_s, start_s + 6.2) for start_s in range(440, 820, 8)]
    (episode,) = analysed(-200 * ST_SEGMENT, edits).episodes
    assert "few beats" in episode.evidence.doubts


def test_a_criterion_can_leave_an_upsloping_depression_to_the_near_misses():
    upsloping_uv = np.interp(BEAT_TIME_MS, (10, 45, 240), (0, -280, 0))
    for excludes, counts in ((False, (1, 0)), (True, (0, 1))):
        analysis = analysed(upsloping_uv, protocol="custom", criterion=Criterion(excludes_upsloping=excludes))
        assert (len(analysis.episodes), len(analysis.near_misses)) == counts
    assert analysed(
        -200 * ST_SEGMENT, protocol="custom", criterion=Criterion(excludes_upsloping=True)
    ).episodes


def test_against_a_chosen_beat_no_quiet_minute_is_needed():
    analysis = analysed(-200 * ST_SEGMENT, [ChooseReferenceBeat(620, 0, 1200)])
    assert [each.direction for each in analysis.episodes] == ["elevation"] * 2


@pytest.mark.parametrize(("is_doubted", "counts"), [(False, (2, 0)), (True, (0, 2))])
def test_one_event_is_counted_or_listed_in_all_its_leads(is_doubted, counts):
    """The first lead turns while the second peaks earlier, with a steady QRS."""
    other = np.array([0 * R_WAVE, -112 * ST_SEGMENT])
    turn = in_first_lead(-150 * ST_SEGMENT + 2500 * R_WAVE)
    recording = changing((other, 500, 800, 40), (0.15 * other, 530, 570, 10), (turn, 650, 790, 60))
    analysis = analyse(recording, [Exclude(at_s, at_s + 6.2) for at_s in range(480, 600, 8) if is_doubted])
    assert (len(analysis.episodes), len(analysis.positional_changes)) == counts


def test_an_elevation_that_grows_after_a_shift_is_still_found():
    growing = in_first_lead(1000 * ST_SEGMENT), 1060, np.inf, 280
    (episode,) = analyse(changing(growing), [AddShift(990)]).episodes[-1:]
    assert episode.end_s > 1190
    assert episode.extremum_uv > 200
