import doctest
import inspect
import json
import re
from dataclasses import astuple

import pytest

import stcore
from tests.support.studies import contents, read_csv, write_brief_recording


@pytest.fixture
def script(folder):
    with stcore.Study.open(str(folder / "a.isoline")) as study:
        yield study


def test_the_examples_in_the_docstrings(folder, monkeypatch):
    monkeypatch.chdir(folder)
    outcome = doctest.testmod(inspect.getmodule(stcore.Study), optionflags=doctest.ELLIPSIS)
    assert (outcome.failed, outcome.attempted > 10) == (0, True)


def test_the_example_of_the_manual(folder, monkeypatch):
    monkeypatch.chdir(folder)
    with stcore.Study.create("b.isoline", "a.hea") as study:
        study.export("before")
        assert study.shift_j(start_s=800, end_s=1100, by_ms=20).startswith("J +20 ms on ")
        assert len(study.edits) == 1
        study.export("moved")
        study.undo()
        assert len(study.edits) == 0
        study.export("after")
    assert contents(folder / "after") == contents(folder / "before")
    for old, new in zip(
        *(read_csv(folder / name / "beats.csv") for name in ("before", "moved")), strict=True
    ):
        if old["j_ms"]:
            moved_ms = 20 if 800 <= float(old["time_s"]) <= 1100 else 0
            assert float(new["j_ms"]) - float(old["j_ms"]) == pytest.approx(moved_ms, abs=0.11)


def test_every_correction_is_one_step_and_can_be_reset(script, tmp_path):
    script.export(tmp_path / "before")
    script.shift_j(by_ms=4)
    script.shift_irp(100, 200, by_ms=-8, lead="II")
    script.pin_j(50, at_ms=60)
    script.pin_irp(50, at_ms=-70, lead=0)
    script.exclude(10, 40)
    script.pin_reference(100, level_uv=15, lead="V5")
    script.add_shift(200, kind="conduction")
    script.move_shift(script.shifts[0], to_s=260)
    assert (script.shifts[0].time_s, script.shifts[0].kind) == (260, "conduction")
    script.delete_shift(script.shifts[0])
    script.add_episode(60, 120, lead="II", kind="rate-related")
    script.judge(script.episodes[0], "rejected", end_s=140, comment="Posture")
    assert (script.episodes[0].end_s, script.episodes[0].status) == (140, "rejected")
    for what in ("j", "irp", "exclusions", "reference", "shifts", "episodes"):
        script.reset(what)
    assert len(script.edits) == 17
    script.export(tmp_path / "after")
    for name in ("beats.csv", "trends.csv", "episodes.csv", "shifts.csv", "a.st"):
        assert (tmp_path / "after" / name).read_bytes() == (tmp_path / "before" / name).read_bytes()


def test_checks_are_ticked_off(script):
    script.judge(script.episodes[0], "confirmed")
    script.exclude(lead=script.episodes[0].lead)
    check = script.checks[0]
    script.mark_checked(check)
    assert check not in script.checks


def test_settings_details_and_sign_off(script):
    script.configure(parameters={"averaging.span_s": 12})
    script.configure(protocol="C")
    script.set_patient(name="Ωμέγα")
    script.set_patient(age="61")
    script.set_conclusion("Seen")
    script.set_strips({500: "Peak"})
    script.reanalyze()
    script.sign_off("The reader")
    summary = script.summary
    assert (summary["settings"]["protocol"], summary["settings"]["parameters"]["averaging.span_s"]) == (
        "C",
        12,
    )
    assert (summary["patient"]["name"], summary["review"]["signed_off"]["reader"]) == ("Ωμέγα", "The reader")
    with pytest.raises(stcore.StudyError, match="signed off"):
        script.shift_j(by_ms=4)
    script.reopen()
    assert script.log[-1].what == "Reopened after sign-off"
    assert script.undo() == script.redo() == ""


def test_undo_takes_back_corrections_only(script):
    script.exclude(10, 20)
    script.configure(protocol="A")
    script.set_strips({500: "Peak"})
    assert len(script.edits) == 1
    assert script.undo().startswith("Undone (Excluded")
    assert script.undo() == ""
    script.configure(protocol="C")
    assert script.redo().startswith("Excluded")
    assert script.summary["settings"]["protocol"] == "C"


def test_one_verdict_covers_all_leads_and_one_lead_can_be_overruled(script):
    assert script.judge(script.episodes[0], "rejected", all_leads=True).startswith(
        "Episode rejected in V5, II: "
    )
    script.judge(script.episodes[1], "confirmed")
    assert [episode.status for episode in script.episodes] == ["rejected", "confirmed"]
    script.undo()
    script.undo()
    assert [episode.status for episode in script.episodes] == ["automatic", "automatic"]


def test_a_rejected_shift_stays_listed_but_hides_no_episode(script):
    before = script.episodes
    script.add_shift(430)
    assert script.episodes != before
    assert script.judge_shift(script.shifts[0], "rejected").startswith("Shift rejected")
    assert [shift.status for shift in script.shifts] == ["rejected"]
    for new, old in zip(script.episodes, before, strict=True):
        assert (new.onset_s, new.extremum_uv) == pytest.approx((old.onset_s, old.extremum_uv), abs=10)


def test_a_clinics_criterion_and_measuring_point(script):
    script.configure(criterion={"depression_uv": 225}, measuring_point_ms=60)
    assert [episode.lead for episode in script.episodes] == [0]
    settings = script.summary["settings"]
    assert (settings["protocol"], settings["criterion"]["duration_s"]) == ("custom", 60)
    script.configure(protocol="B", measuring_point_ms="auto")
    settings = script.summary["settings"]
    assert settings["criterion"] is settings["measuring_point_ms"] is None
    for mistake in ({"depth": 1}, {"duration_s": 0}):
        with pytest.raises(stcore.SettingsError):
            script.configure(criterion=mistake)


def test_a_marked_shape_outlives_a_new_analysis(script):
    ectopic = next(shape for shape in script.shapes if shape.kind == "ventricular")
    script.mark_shape(ectopic, "artefact")
    script.reanalyze()
    assert [shape.count for shape in script.shapes if shape.kind == "artefact"] == [ectopic.count]
    script.merge_shapes(ectopic, into=script.shapes[0])
    assert "artefact" not in [shape.kind for shape in script.shapes]


def beats_of(script, folder):
    script.export(folder / "out")
    return {float(row["time_s"]): row["label"] for row in read_csv(folder / "out" / "beats.csv")}


def test_a_beat_is_named_by_a_time_near_it(script, folder):
    before = beats_of(script, folder)
    first, second, third = [time_s for time_s, label in before.items() if label == "N"][100:103]
    assert script.label_beat(first + 0.1, "V").startswith("Beat labelled ventricular: ")
    script.delete_beat(second - 0.1)
    assert beats_of(script, folder) == {t: label for t, label in before.items() if t != second} | {first: "V"}
    script.add_beat(second, "S")
    assert list(beats_of(script, folder).values()).count("S") == list(before.values()).count("S") + 1
    assert script.label_beat(first - 0.1, "N", end_s=third + 0.1).startswith("3 beats labelled normal: ")
    between_s = (first + second) / 2
    for mistake, cause in (
        (lambda: script.label_beat(between_s, "V"), "no beat within 150 ms"),
        (lambda: script.label_beat(between_s, "V", end_s=between_s + 0.01), "no beat from"),
        (lambda: script.label_beat(first, "X"), "N or S"),
        (lambda: script.delete_beat(between_s), "no beat within"),
        (lambda: script.add_beat(first + 0.05), "already"),
        (lambda: script.add_beat(5000), "outside the recording"),
    ):
        with pytest.raises(stcore.StudyError, match=cause):
            mistake()
    assert len(script.edits) == 4


def test_a_pause_is_flagged_by_the_limits_given_and_can_be_rejected(script, folder):
    for time_s in (time_s for time_s in beats_of(script, folder) if 100 < time_s < 104):
        sentence = script.delete_beat(time_s)
        if "pause" in sentence:
            assert sentence.endswith("1 new rhythm flag (pause)")
    (pause,) = (flag for flag in script.rhythm_flags if flag.kind == "pause")
    assert script.judge_flag(pause, "rejected") == "Rhythm flag (pause) rejected"
    assert [flag.status for flag in script.rhythm_flags if flag.kind == "pause"] == ["rejected"]
    assert "pauses of 8 s" in script.configure(rhythm={"pause_s": 8}, diary_reach_s=60)
    assert "pause" not in [flag.kind for flag in script.rhythm_flags]
    with pytest.raises(stcore.StudyError, match="no such rhythm flag"):
        script.judge_flag(pause, "confirmed")
    for mistake in ({"rhythm": {"pause": 3}}, {"rhythm": {"pause_s": -1}}, {"diary_reach_s": -1}):
        with pytest.raises(stcore.SettingsError):
            script.configure(**mistake)


def test_an_entry_keeps_its_kind_and_length_unless_they_are_changed(script):
    script.add_event(100, "Walk", kind="activity", end_s=160)
    script.change_event(script.events[0], time_s=200)
    assert astuple(script.events[0]) == (200, "Walk", "activity", 260)
    script.change_event(script.events[0], kind="symptom", end_s="none")
    assert astuple(script.events[0]) == (200, "Walk", "symptom", None)
    for mistake in ({"end_s": 50}, {"kind": "meal"}):
        with pytest.raises(stcore.StudyError):
            script.add_event(100, "Walk", **mistake)
    with pytest.raises(stcore.StudyError, match="Line 2"):
        script.add_diary("09:05 dizzy\nlater on, fainted")
    assert len(script.events) == 1


def test_a_check_is_answered_as_in_the_window(script):
    (check,) = (each for each in script.checks if each.topic == "episode")
    with pytest.raises(stcore.StudyError, match="no verdict"):
        script.judge_check(check, "yes")
    script.judge_check(check, "rejected")
    assert {episode.status for episode in script.episodes} == {"rejected"}


def test_a_conclusion_is_stale_while_the_findings_differ(folder):
    def is_stale():
        return study.summary["review"]["conclusion_stale"]

    with stcore.Study.open(folder / "a.isoline") as study:
        study.exclude(10, 20)
        assert not is_stale()
        study.set_conclusion("One episode")
        study.judge(study.episodes[0], "confirmed", comment="Typical")
        study.shift_j(1000, 1010, by_ms=4)
        study.add_event(100, "Lunch", kind="activity")
        assert not is_stale()
        for change in (
            lambda: study.add_event(500, "Chest pain"),
            lambda: study.set_start("10:00"),
            lambda: study.judge(study.episodes[0], end_s=600),
            lambda: study.judge(study.episodes[0], kind="rate-related"),
        ):
            change()
            assert is_stale()
            study.undo()
            assert not is_stale()
        study.judge(study.episodes[1], "rejected")
    with stcore.Study.open(folder / "a.isoline") as study:
        assert is_stale()
        study.judge(study.episodes[1], "confirmed")
        assert not is_stale()
        study.undo()
        study.set_conclusion("One episode")
        assert not is_stale()


def test_every_public_member_describes_its_arguments():
    for name in (name for name in vars(stcore.Study) if not name.startswith("_")):
        member = getattr(stcore.Study, name)
        arguments = set() if isinstance(member, property) else set(inspect.signature(member).parameters)
        assert member.__doc__, name
        assert arguments - {"self"} <= set(re.findall(r"\w+", member.__doc__)), name


def test_mistakes_raise_the_public_errors(script, folder, tmp_path):
    with pytest.raises(stcore.StudyError, match="V5, II"):
        script.exclude(lead="V9")
    with pytest.raises(stcore.StudyError, match="choose from"):
        script.reset("all")
    with pytest.raises(stcore.StudyError, match="no such study"):
        stcore.Study.open(folder / "none.isoline")
    with pytest.raises(stcore.StudyError, match="not an Isoline study"):
        stcore.Study.open(folder / "a.dat")
    with pytest.raises(stcore.StudyError, match="exists already"):
        stcore.Study.create(folder / "a.dat", folder / "a.hea")
    with pytest.raises(stcore.RecordingError):
        stcore.Study.create(folder / "b.isoline", folder / "none.hea")
    with pytest.raises(stcore.SettingsError):
        stcore.Study.create(folder / "b.isoline", folder / "a.hea", protocol="Z")
    script.close()
    assert sorted(path.name for path in folder.iterdir()) == ["a.dat", "a.hea", "a.isoline"]


def test_leads_are_chosen_by_name_or_number(tmp_path):
    with stcore.Study.create(tmp_path / "a.isoline", write_brief_recording(tmp_path), leads=[1]) as study:
        assert [lead["name"] for lead in study.summary["leads"]] == ["II"]
        with stcore.Study.open(tmp_path / "a.isoline", read_only=True) as reader:
            assert reader.summary == study.summary


def test_the_summary_is_what_the_file_holds(folder):
    with stcore.Study.open(folder / "a.isoline") as study:
        study.export(folder / "out")
        assert study.summary == json.loads((folder / "out" / "summary.json").read_text("utf-8"))


def test_a_missing_signal_file_is_a_moved_recording(folder):
    (folder / "a.dat").unlink()
    with pytest.raises(stcore.StudyError, match=r"relink it.*a\.dat is missing"):
        stcore.Study.open(folder / "a.isoline")
    with stcore.Study.open(folder / "a.isoline", read_only=True) as study:
        assert study.episodes


def test_a_positional_change_is_counted_or_dismissed_and_never_lost(data_dir, tmp_path):
    with stcore.Study.create(tmp_path / "a.isoline", data_dir / "mitdb" / "108.hea") as study:
        change = next(check for check in study.checks if check.topic == "positional")
        study.set_conclusion(study.draft_conclusion())
        before = study.summary
        study.judge_check(change, "confirmed")
        assert study.summary["ischemic_episodes"] == before["ischemic_episodes"] + 1
        assert study.summary["review"]["conclusion_stale"] and change not in study.checks
        study.undo()
        assert change in study.checks
        study.judge_check(change, "rejected")
        assert change.key not in [check.key for check in study.checks]
        for key in ("ischemic_episodes", "positional_changes"):
            assert study.summary[key] == before[key]
        assert not study.summary["review"]["conclusion_stale"]
