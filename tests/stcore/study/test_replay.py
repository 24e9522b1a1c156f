"""No edit is lost, and no history of a study changes what its edits give."""

import shutil
import subprocess
import sys
import time
from contextlib import closing

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from stcore.edits.verdicts import judge
from stcore.methods.registry import METHOD_NAMES
from stcore.pipeline import Pipeline
from stcore.results import Settings
from stcore.results import edit_values as values
from stcore.study.errors import EditError, StudyInUseError
from stcore.study.open_study import OpenStudy
from tests.support.studies import DURATION_S, differing

TIMES = st.integers(0, DURATION_S * 10).map(lambda tenths: tenths / 10)
LEADS = st.sampled_from([0, 1])
ANY_LEAD = st.sampled_from([None, 0, 1])
POINTS = st.sampled_from(["j", "irp"])
SPANS = st.tuples(TIMES, TIMES).map(sorted)


def over_span(make, *others):
    return st.builds(lambda span, *drawn: make(*span, *drawn), SPANS, *others)


EDITS = st.one_of(
    over_span(
        lambda a, b, point, by, lead: values.MovePoint(point, a, b, by, lead),
        POINTS,
        st.floats(-60, 60),
        ANY_LEAD,
    ),
    over_span(values.Exclude, ANY_LEAD),
    over_span(values.Restore, ANY_LEAD),
    st.builds(values.PinPoint, st.just("j"), TIMES, st.floats(20, 120)),
    st.builds(values.PinPoint, st.just("irp"), TIMES, st.floats(-120, -30), ANY_LEAD),
    over_span(lambda a, b, point, lead: values.ResetPoint(point, a, b, lead), POINTS, ANY_LEAD),
    st.builds(values.PinReference, LEADS, TIMES, st.floats(-300, 300)),
    over_span(values.UnpinReference, ANY_LEAD),
    st.builds(values.AddShift, st.just(950) | TIMES),
    st.builds(values.MoveShift, st.just(950), TIMES),
    st.just(values.DeleteShift(950)),
    over_span(values.ResetShifts),
    over_span(lambda a, b, lead: values.AddEpisode(lead, a, b), LEADS),
    over_span(lambda a, b, lead: values.ResetEpisode(lead, a, b), LEADS),
)
VERDICTS = st.one_of(
    st.sampled_from(
        [{"status": "confirmed"}, {"status": "rejected"}, {"kind": "rate-related"}, {"comment": "é"}]
    ),
    st.fixed_dictionaries({"new_end_s": TIMES}),
)
SETTINGS = st.sampled_from([Settings(protocol="A"), Settings(parameters=(("averaging.span_s", 10),))])
MOVES = st.sampled_from(["undo", "undo", "redo", "reopen", "crash"])
STEPS = st.lists(EDITS, min_size=1, max_size=2)
KINDS = st.sampled_from([STEPS] * 4 + [MOVES] * 3 + [VERDICTS] * 2 + [SETTINGS])
ACTIONS = KINDS.flatmap(lambda kind: kind)


def from_scratch(study, edits):
    with closing(Pipeline(study.recording)) as pipeline:
        return pipeline.run(study.analysis.settings, edits)


@settings(max_examples=12, phases=[Phase.generate])
@given(actions=st.lists(ACTIONS, min_size=5, max_size=12))
def test_any_history_gives_what_a_run_from_scratch_gives(analysed_folder, tmp_path_factory, actions):
    folder = shutil.copytree(analysed_folder, tmp_path_factory.mktemp("history") / "0")
    study, done, undone = OpenStudy.open(folder / "a.hea"), [], []
    try:
        for number, action in enumerate(actions, 1):
            if action in ("reopen", "crash"):
                # A copy made while the study is open is what a crash would leave.
                if action == "crash":
                    folder = shutil.copytree(folder, folder.with_name(str(number)))
                study.close()
                study = OpenStudy.open(folder / "a.hea")
            elif action in ("undo", "redo"):
                source, target = (done, undone) if action == "undo" else (undone, done)
                assert bool(getattr(study, action)()) == bool(source)
                target += [source.pop()] if source else []
            elif isinstance(action, Settings):
                if study.change_settings(action):
                    done.append([])
                    undone = [step for step in undone if step]
            else:
                step = (
                    action
                    if isinstance(action, list)
                    else [judge(e, **action) for e in study.analysis.episodes[:1]]
                )
                try:
                    study.apply(*step)
                except EditError:
                    continue
                done, undone = [*done, study.history.done[-1].edits], []
        analysis = study.reviewed().analysis
        assert analysis.edits == tuple(edit for step in done for edit in step)
        assert differing(analysis, from_scratch(study, analysis.edits)) == []
    finally:
        study.close()


@pytest.mark.parametrize("method", METHOD_NAMES[1:])
def test_each_published_method_resumes_as_if_it_had_never_stopped(folder, method):
    with OpenStudy.open(folder / "a.hea") as study:
        study.apply(values.Exclude(100, 160, 0))
        study.change_settings(Settings(method))
    with OpenStudy.open(folder / "a.hea") as study:
        study.apply(
            values.MovePoint("j", 400, 700, 12), values.Restore(140, 160), values.AddEpisode(1, 20, 80)
        )
        analysis = study.reviewed().analysis
        assert differing(analysis, from_scratch(study, analysis.edits)) == []


EDITOR = """
import itertools, pathlib, sys
from stcore.results.edit_values import MovePoint
from stcore.study.open_study import OpenStudy
study = OpenStudy.open(pathlib.Path(sys.argv[1]))
for number in itertools.count(len(study.history.done)):
    study.apply(MovePoint("j", number, number + 300, 1 - number % 2 * 2))
    print(number + 1, flush=True)
    if number % 2:
        study.store_results()
"""


def test_killing_the_process_loses_no_acknowledged_edit(folder):
    path = folder / "a.isoline"
    for delay_s in (0, 0.011, 0.037):
        with subprocess.Popen(
            [sys.executable, "-c", EDITOR, path], stdout=subprocess.PIPE, text=True
        ) as editor:
            try:
                lines = [editor.stdout.readline() for _ in range(4)]
                with pytest.raises(StudyInUseError):
                    OpenStudy.open(path)
                time.sleep(delay_s)
            finally:
                editor.kill()
            acknowledged = int((lines + editor.stdout.readlines())[-1])
        with OpenStudy.open(path) as study:
            edits = study.history.edits
            assert len(edits) in (acknowledged, acknowledged + 1)
            assert [edit.start_s for edit in edits] == list(range(len(edits)))
            assert differing(study.analysis, from_scratch(study, edits)) == []
    assert not list(folder.glob("*.lock"))
