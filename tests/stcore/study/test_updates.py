"""A study that another engine made: its numbers stay until an edit, and come back when that is undone."""

import re
from dataclasses import replace

import numpy as np
import pytest

import stcore
from stcore.edits.effect import dropped_episodes
from stcore.methods import isoline
from stcore.results import Criterion, Settings
from stcore.results import edit_values as values
from stcore.study import engine
from stcore.study.open_study import OpenStudy
from tests.support.studies import differing

LATER_J_MS = 8


@pytest.fixture
def old(folder, monkeypatch):
    """The results of a study with one move, after which a release comes that finds J later."""
    with OpenStudy.open(folder / "a.hea") as study:
        study.apply(values.MovePoint("j", 400, 700, 12))
        stored = study.analysis
    stage = isoline.METHOD.points

    def later(*given):
        points = stage.function(*given)
        return replace(points, j_ms=points.j_ms + np.float32(LATER_J_MS))

    monkeypatch.setattr(isoline, "METHOD", replace(isoline.METHOD, points=replace(stage, function=later)))
    monkeypatch.setattr(engine, "VERSION", "9.0")
    return stored


def test_the_identity_holds_the_models_and_every_parameter(study):
    study.change_settings(Settings(parameters=(("averaging.span_s", 12),)))
    identity = study.reviewed().engine
    assert identity.release == stcore.__version__
    assert "delineation_weights.npz" in dict(identity.models)
    assert dict(identity.parameters)["averaging.span_s"] == 12
    assert len(identity.parameters) > 5
    assert not study.needs_update


def test_another_model_is_another_engine(study, monkeypatch):
    monkeypatch.setattr(engine, "_models", lambda: (("delineation_weights.npz", "other"),))
    assert study.needs_update
    assert "with other models" in study.engine_notice


def test_a_scripts_first_edit_updates_and_its_undo_gives_the_old_numbers_back(old, folder):
    path = folder / "a.isoline"
    with stcore.Study.open(path) as script:
        before = script.summary
        update, edit = script.shift_j(10, 11.5, by_ms=4).split(". ")
        assert update.startswith(f"Updated from Isoline {stcore.__version__} to Isoline 9.0: ")
        assert edit.startswith("J +4 ms on ") and edit.endswith("episodes unchanged")
        assert (script.summary["version"], script.summary["recomputed_by"]) == ("9.0", [])
        assert len(script.edits) == 2
        after = script.episodes
    with stcore.Study.open(path) as script:
        assert re.match(r"Undone: J \+4 ms, .*\. Back to the results of Isoline", script.undo())
        assert script.summary == before
    with OpenStudy.open(path) as study:
        assert differing(study.analysis, old) == []
        assert study.redo(corrections_only=True).startswith("Updated from")
        assert study.analysis.episodes == after


def test_an_update_can_be_seen_first_and_is_a_step_of_its_own(old, folder):
    with OpenStudy.open(folder / "a.hea") as study:
        assert study.needs_update
        assert "computed these results anew" in study.preview(Settings(protocol="A")).warnings[0]
        shown = study.preview_update().analysis
        assert differing(study.analysis, old) == []
        study.update()
        assert study.analysis is shown
        assert not study.needs_update
        study.apply(values.Exclude(10, 20))
        study.undo()
        assert differing(study.reviewed().analysis, shown) == []
    with OpenStudy.open(folder / "a.hea") as study:
        assert study.undo().startswith("Undone: Updated from")
        assert differing(study.reviewed().analysis, old) == []


def test_a_moved_point_stays_where_the_reader_put_it(old, folder):
    with OpenStudy.open(folder / "a.hea") as study:
        study.update()
        change_ms = study.analysis.points.j_ms - old.points.j_ms
    is_moved = (old.beats.time_s >= 400) & (old.beats.time_s <= 700)
    assert np.nanmax(np.abs(change_ms[is_moved])) < 0.01
    assert np.nanmedian(change_ms[~is_moved]) == pytest.approx(LATER_J_MS)


def test_settings_that_are_changed_back_do_not_take_back_the_update(old, folder):
    with stcore.Study.open(folder / "a.isoline") as script:
        assert script.configure(protocol="A").startswith("Updated from")
        assert script.configure(protocol="B").startswith("Changed to")
        assert script.summary["version"] == "9.0"


def test_signing_does_not_update(old, folder):
    with OpenStudy.open(folder / "a.hea") as study:
        study.set_conclusion("As it was")
        study.sign_off("The reader")
        assert differing(study.revision(1).analysis, old) == []


def test_a_parameter_that_has_been_retired_is_passed_over_with_a_warning(folder, monkeypatch):
    with stcore.Study.open(folder / "a.isoline") as script:
        script.configure(parameters={"averaging.span_s": 12})
    parameters_of = engine.parameters_of
    monkeypatch.setattr(engine, "VERSION", "9.0")
    monkeypatch.setattr(
        engine, "parameters_of", lambda name: [p for p in parameters_of(name) if p.name != "averaging.span_s"]
    )
    with stcore.Study.open(folder / "a.isoline") as script:
        assert script.summary["settings"]["parameters"]["averaging.span_s"] == 12
        script.exclude(10, 20)
        script.configure(protocol="A")
        assert ["retired" in text for text in script.summary["warnings"]].count(True) == 1
        assert "averaging.span_s" not in script.summary["settings"]["parameters"]


def test_the_confirmed_episodes_that_other_settings_would_drop_are_known_beforehand(folder):
    with stcore.Study.open(folder / "a.isoline") as script:
        script.judge(script.episodes[0], "confirmed", all_leads=True)
    with OpenStudy.open(folder / "a.isoline") as study:
        criterion = Criterion(depression_uv=225)
        draft = study.preview(Settings(protocol="custom", criterion=criterion)).analysis
        assert [episode.lead for episode in dropped_episodes(study.analysis, draft)] == [1]
        assert len(study.history.done) == 1
