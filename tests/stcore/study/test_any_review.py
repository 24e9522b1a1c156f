"""Whatever a reader does, in any order, each verdict stays with the episode that was judged."""

import shutil
from contextlib import closing, suppress
from itertools import combinations

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import stcore
from stcore.edits.judgements import shared_s
from stcore.edits.verdicts import overlap
from stcore.pipeline import Pipeline
from stcore.simulate import StChange
from stcore.study.errors import EditError
from stcore.study.open_study import OpenStudy
from tests.support.studies import DURATION_S, differing, write_recording

TIMES = st.integers(0, DURATION_S // 10).map(lambda tens: tens * 10)
LENGTHS = st.sampled_from([10, 40, 120, 400])
LEADS = st.sampled_from([0, 1])
ANY_LEAD = st.sampled_from([None, 0, 1])
CHOICE = st.integers(0, 11)
RESETS = st.sampled_from(["j", "irp", "exclusions", "reference", "shifts"])


@pytest.fixture(scope="module")
def eventful_folder(tmp_path_factory):
    changes = (
        StChange(150, 330, (-240, -170)),
        StChange(520, 640, (220, 60)),
        StChange(800, 1080, (-300, -200)),
    )
    recording = write_recording(tmp_path_factory.mktemp("eventful"), st_changes=changes)
    OpenStudy.open(recording).close()
    return recording.parent


def one_of(items, choice):
    return items[choice % len(items)]


def is_alike(first, second):
    return overlap(first, second) and first.direction == second.direction


def is_much_the_same(first, second):
    return is_alike(first, second) and shared_s(first, second) >= max(first.duration_s, second.duration_s) / 2


class Review(RuleBasedStateMachine):
    """Beside the study, it keeps each episode as the reader saw it just after judging it."""

    def __init__(self, folder):
        super().__init__()
        self.path = folder / "a.isoline"
        self.study = stcore.Study.open(self.path)
        # For each undo step: what was judged, and the rejections that the reader has not touched since.
        self.done = [((), ())]
        self.undone = []

    def teardown(self):
        with self.study, OpenStudy.read(self.path) as stored, closing(Pipeline(stored.recording)) as pipeline:
            analysis = self.study._study.analysis
            assert differing(analysis, pipeline.run(analysis.settings, stored.history.edits)) == []

    def correct(self, correction, *given, touches=False, **named):
        before = self.study.episodes
        with suppress(EditError):
            correction(*given, **named)
        if len(self.study.edits) < len(self.done):
            assert self.study.episodes == before
            return
        judged, rejected = self.done[-1]
        if touches:
            changed = set(self.study.episodes) ^ set(before) | {each for each in given if each in before}
            now = tuple(each for each in self.study.episodes if each in changed)
            rejected = tuple(each for each in rejected if not any(overlap(each, other) for other in changed))
            judged += now
            rejected += tuple(each for each in now if each.status == "rejected")
        self.done.append((judged, rejected))
        self.undone = []

    @precondition(lambda self: self.study.episodes)
    @rule(choice=CHOICE, status=st.sampled_from(["rejected", "confirmed"]), all_leads=st.booleans())
    def judge(self, choice, status, all_leads):
        episode = one_of(self.study.episodes, choice)
        self.correct(self.study.judge, episode, status, all_leads=all_leads, touches=True)
        assert any(
            is_much_the_same(each, episode) and (each.status == "rejected") == (status == "rejected")
            for each in self.study.episodes
        )

    @precondition(lambda self: self.study.episodes)
    @rule(choice=CHOICE, end_s=TIMES, what=st.sampled_from(["end_s", "onset_s", "kind", "comment"]))
    def reword(self, choice, end_s, what):
        value = {"kind": "rate-related", "comment": "é"}.get(what, end_s)
        self.correct(self.study.judge, one_of(self.study.episodes, choice), **{what: value}, touches=True)

    @rule(onset_s=TIMES, length_s=LENGTHS, lead=LEADS)
    def add_episode(self, onset_s, length_s, lead):
        span_s = onset_s, onset_s + length_s
        self.correct(self.study.add_episode, *span_s, lead=lead, touches=True)
        self.forget(lead, *span_s)

    @rule(start_s=TIMES, length_s=LENGTHS, lead=LEADS)
    def reset_episodes(self, start_s, length_s, lead):
        self.correct(self.study.reset, "episodes", start_s, start_s + length_s, lead=lead, touches=True)
        self.forget(lead, start_s, start_s + length_s)

    def forget(self, lead, start_s, end_s):
        judged, rejected = self.done[-1]
        apart = (
            each for each in rejected if each.lead != lead or each.end_s < start_s or each.onset_s > end_s
        )
        self.done[-1] = judged, tuple(apart)

    @rule(time_s=TIMES, level_uv=st.sampled_from([-300, -150, 150, 300]), lead=LEADS)
    def pin_reference(self, time_s, level_uv, lead):
        self.correct(self.study.pin_reference, time_s, level_uv=level_uv, lead=lead)

    @rule(time_s=TIMES, length_s=LENGTHS, lead=ANY_LEAD, what=RESETS, choice=CHOICE)
    def correct_a_measurement(self, time_s, length_s, lead, what, choice):
        study, span_s = self.study, (time_s, time_s + length_s)
        corrections = [
            lambda: study.shift_j(*span_s, by_ms=40),
            lambda: study.shift_irp(*span_s, by_ms=-40, lead=lead),
            lambda: study.pin_j(time_s, at_ms=90),
            lambda: study.pin_irp(time_s, at_ms=-60, lead=lead),
            lambda: study.exclude(*span_s, lead=lead),
            lambda: study.reset(what, *span_s, lead=lead),
        ]
        self.correct(one_of(corrections, choice))

    @rule(time_s=TIMES, choice=CHOICE)
    def correct_something_else(self, time_s, choice):
        study = self.study
        corrections = [
            lambda: study.add_shift(time_s),
            lambda: study.add_event(time_s, "Chest pain"),
            lambda: study.set_start("23:55"),
        ]
        for shift in study.shifts[:1]:
            corrections += [
                lambda shift=shift: study.move_shift(shift, to_s=time_s),
                lambda shift=shift: study.judge_shift(shift, "rejected"),
                lambda shift=shift: study.delete_shift(shift),
            ]
        corrections += [lambda event=event: study.delete_event(event) for event in study.events[:1]]
        corrections += [lambda check=check: study.mark_checked(check) for check in study.checks[:1]]
        for shape in study.shapes[1:2]:
            corrections += [
                lambda shape=shape: study.mark_shape(shape, "conducted"),
                lambda shape=shape: study.merge_shapes(shape, into=study.shapes[0]),
            ]
        self.correct(one_of(corrections, choice))

    @rule(what=st.sampled_from(["undo", "redo", "reopen", "A", "C"]))
    def go_back_or_on(self, what):
        if what == "undo" and self.study.undo():
            self.undone.append(self.done.pop())
        elif what == "redo" and self.study.redo():
            self.done.append(self.undone.pop())
        elif what == "reopen":
            before = self.study.episodes
            self.study.close()
            self.study = stcore.Study.open(self.path)
            assert self.study.episodes == before
        elif what in "AC":
            self.study.configure(protocol=what)

    @invariant()
    def every_verdict_is_on_an_episode_like_the_one_judged(self):
        judged, _ = self.done[-1]
        for episode in self.study.episodes:
            seen = [each for each in judged if each.status == episode.status and is_alike(each, episode)]
            if episode.status == "rejected":
                # What is left of a rejection, beside an episode that the reader put over it, stays rejected.
                assert any(shared_s(each, episode) >= episode.duration_s / 2 for each in seen)
            elif episode.status != "automatic":
                assert any(is_much_the_same(each, episode) for each in seen)

    @invariant()
    def no_rejected_episode_counts_again(self):
        _, rejected = self.done[-1]
        counted = [episode for episode in self.study.episodes if episode.status != "rejected"]
        assert not [(old, new) for old in rejected for new in counted if is_alike(old, new)]

    @invariant()
    def the_episodes_of_a_lead_never_overlap(self):
        assert not any(overlap(*pair) for pair in combinations(self.study.episodes, 2))


def test_verdicts_stay_with_what_was_judged(eventful_folder, tmp_path_factory):
    def review():
        return Review(shutil.copytree(eventful_folder, tmp_path_factory.mktemp("review") / "copy"))

    # Shrinking a failure would take minutes.
    quick = settings(max_examples=12, stateful_step_count=20, phases=[Phase.generate])
    run_state_machine_as_test(review, settings=quick)


def test_a_rejected_addition_under_a_pinned_reference(folder):
    with stcore.Study.open(folder / "a.isoline") as study:
        later = next(each for each in study.episodes if each.lead == 0)
        study.add_episode(200, 230, lead=0)
        added = study.episodes[0]
        study.judge(added, "rejected")
        study.judge(later, "confirmed")
        for level_uv in (later.extremum_uv, -later.extremum_uv):
            study.pin_reference(later.extremum_s, level_uv=level_uv, lead=0)
            assert "added" not in [each.status for each in study.episodes]
            for each in study.episodes:
                assert each.status != "rejected" or is_much_the_same(each, added)
                assert each.status == "rejected" or not is_alike(each, added)
            study.undo()
