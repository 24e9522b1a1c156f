import json
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest
import wfdb

from stcore.export import wfdb_files
from stcore.export.cohort import cohort_row
from stcore.export.folder import export_results, file_name
from stcore.export.summary import summary_of
from stcore.export.wfdb_files import write_annotations
from stcore.files.whole_file import ExportError
from stcore.recording.base import DiaryEvent, ImportOptions, Patient
from stcore.recording.folder_scan import find_recordings
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Concern, Episode, Fitness, Kind, Shift, ShiftKind, Status
from stcore.results.episodes import Evidence
from stcore.results.faults import Fault
from stcore.results.reviewed import LogEntry, Reviewed
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.study.open_study import OpenStudy
from tests.support.measured import beats_at
from tests.support.studies import contents, read_csv, write_brief_recording, write_recording


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    with OpenStudy.read(write_recording(tmp_path_factory.mktemp("export"), rate_hz=1000)) as study:
        return study.analysis


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(wfdb_files, "_BLOCK_BEATS", 3)


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


def test_the_tables_hold_the_analysis(analysis, tmp_path):
    shift = Shift(950, ShiftKind.AXIS, (120.04, None))
    export_results(Reviewed(replace(analysis, shifts=(shift,))), tmp_path)
    beats, trends, episodes, shifts = (
        read_csv(tmp_path / f"{name}.csv") for name in ("beats", "trends", "episodes", "shifts")
    )
    assert ",".join(beats[0]) == "time_s,label,used,hr_bpm,j_ms,irp_ms_0,irp_ms_1,st_uv_0,st_uv_1,shape"
    assert ",".join(trends[0]) == (
        "time_s,hr_bpm,level_uv_0,level_uv_1,reference_uv_0,reference_uv_1,deviation_uv_0,deviation_uv_1"
    )
    assert ",".join(episodes[0]) == (
        "lead,lead_name,kind,direction,onset_s,extremum_s,end_s,extremum_uv,status,"
        "manual,onset_hr_bpm,peak_hr_bpm,slope,reason,comment,"
        "confidence,symptoms,symptom_status,ventricular_beats,ventricular_runs,"
        "number,change,level_uv,highest_hr_bpm,supports,doubts,context"
    )
    assert ",".join(shifts[0]) == "time_s,kind,step_uv_0,step_uv_1,manual,status"
    assert list(shifts[0].values()) == ["950.0", "axis", "120.0", "", "0", "automatic"]
    np.testing.assert_array_equal(column(beats, "time_s"), analysis.beats.time_s)
    np.testing.assert_allclose(column(beats, "st_uv_1"), analysis.levels.st_uv[:, 1], atol=0.051)
    np.testing.assert_allclose(column(trends, "deviation_uv_0"), analysis.deviation_uv[:, 0], atol=0.051)
    assert {(row["used"], row["st_uv_0"]) for row in beats if row["label"] == "V"} == {("0", "")}
    assert {(row["lead_name"], row["direction"]) for row in episodes} == {
        ("V5", "depression"),
        ("II", "depression"),
    }
    assert json.loads((tmp_path / "summary.json").read_text())["burden_s"] == analysis.summary.burden_s


def test_rhythm_flags_the_diary_and_what_was_set_aside_are_exported(analysis, tmp_path):
    flags = (
        RhythmFlag(FlagKind.PAUSE, 100, 110, 6),
        RhythmFlag(FlagKind.NO_BEATS, 900, 910, None, Status.REJECTED),
    )
    events = DiaryEvent(105, "fainted"), DiaryEvent(150, "pain"), DiaryEvent(200, "stairs", "activity", 260)
    lessening = Episode(0, 90, 150, 210, 120, evidence=Evidence(level_uv=-60, doubts=("few beats", "noise")))
    analysis = replace(
        analysis,
        info=replace(analysis.info, events=events),
        episodes=(lessening, Episode(0, 800, 820, 890, -110), Episode(1, 100, 150, 200, -150)),
        rhythm_flags=flags,
        positional_changes=(Episode(1, 500, 520, 600, -130),),
        faults=(Fault(10, 20, None, "clipped"),),
    )
    reviewed = Reviewed(analysis, conclusion_stale=True)
    export_results(reviewed, tmp_path)
    assert (tmp_path / "rhythm.csv").read_text().splitlines() == [
        "kind,onset_s,end_s,hr_bpm,status,beats",
        "pause,100.0,110.0,6.0,automatic,",
        "no beats,900.0,910.0,,rejected,",
    ]
    fainted, _, stairs = read_csv(tmp_path / "events.csv")
    assert (fainted["kind"], fainted["end_s"], fainted["rhythm"]) == ("symptom", "", "pause of 10.0 s")
    assert (stairs["kind"], stairs["end_s"]) == ("activity", "260.0")
    episodes = read_csv(tmp_path / "episodes.csv")
    assert [row["number"] for row in episodes] == ["1", "2", "1"]
    cells = [episodes[0][name] for name in ("change", "level_uv", "doubts", "symptoms", "context")]
    assert cells == ["lessening of ST depression", "-60.0", "few beats; noise", "pain", "stairs"]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [flag["kind"] for flag in summary["rhythm_flags"]] == ["pause", "no beats"]
    assert [(each["lead"], each["extremum_uv"]) for each in summary["positional_changes"]] == [(1, -130)]
    assert (summary["faults"][0]["reason"], summary["review"]["conclusion_stale"]) == ("clipped", True)
    row = cohort_row(reviewed)
    assert (row["rhythm_flags"], row["rhythm"], row["faults"]) == (1, "pause of 10.0 s", "clipped")
    assert (row["worst_depression_uv"], row["worst_elevation_uv"]) == (-150, None)
    assert find_recordings(tmp_path) == []


def test_results_of_an_earlier_release_never_read_as_nothing_flagged(analysis, tmp_path):
    export_results(Reviewed(replace(analysis, rhythm_flags=())), tmp_path)
    assert read_csv(tmp_path / "rhythm.csv") == summary_of(Reviewed(analysis))["rhythm_flags"] == []
    older = Reviewed(replace(analysis, rhythm_flags=None, positional_changes=None, faults=None))
    export_results(older, tmp_path)
    assert not (tmp_path / "rhythm.csv").exists()
    summary = summary_of(older)
    assert summary["rhythm_flags"] is summary["positional_changes"] is summary["faults"] is None
    assert cohort_row(older)["rhythm_flags"] is summary["settings"]["rhythm"] is None


def test_wfdb_reads_the_annotations_at_the_recordings_own_rate(analysis, tmp_path, small_blocks):
    episodes = (
        Episode(0, 0, 50, 100, -149.6),
        Episode(0, 100, 100, 160, 2500, Kind.RATE_RELATED),
        Episode(1, 300, 350, 400, -120, status=Status.REJECTED),
    )
    export_results(Reviewed(replace(analysis, episodes=episodes)), tmp_path)
    read = wfdb.rdann(str(tmp_path / "a"), "st")
    is_mark = np.array(read.symbol) == "s"
    assert read.fs == 1000
    assert read.sample[~is_mark].tolist() == (analysis.beats.sample * 4).tolist()
    assert np.array(read.symbol)[~is_mark].tolist() == analysis.beats.label.tolist()
    assert read.sample[is_mark].tolist() == [0, 50_000, 100_000, 100_000, 100_000, 160_000]
    assert " ".join(np.array(read.aux_note)[is_mark]) == "(ST0- AST0-150 ST0-) (ST0+ AST0+2500 ST0+)"
    assert read.subtype[is_mark].tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize(
    ("signal_numbers", "texts"),
    [((0, 1), ["-250 0", "-7 1200", "", "-7 3"]), ((2, 0), ["", "1200 0", "", "3 0"])],
)
def test_beats_carry_the_deviations_of_signals_0_and_1(
    analysis, tmp_path, small_blocks, signal_numbers, texts
):
    deviation_uv = np.array([[-249.6, np.nan], [-7, 1200], [np.nan, np.nan], [np.nan, 3]])
    info = replace(analysis.info, signal_numbers=signal_numbers)
    beats = beats_at([0.4, 1.8, 4.1, 7.9])
    path = tmp_path / "a.st"
    write_annotations(path, replace(analysis, info=info, beats=beats, episodes=(), deviation_uv=deviation_uv))
    assert wfdb.rdann(str(tmp_path / "a"), "st").aux_note == texts


@pytest.mark.parametrize("times_s", [[], [1, 3, 29 * 86_400]])
def test_annotations_with_no_beats_or_weeks_between_them(analysis, tmp_path, times_s):
    info = replace(analysis.info, sample_count=30 * 86_400_000)
    write_annotations(tmp_path / "a.st", replace(analysis, info=info, beats=beats_at(times_s), episodes=()))
    assert wfdb.rdann(str(tmp_path / "a"), "st").sample.tolist() == [1000 * time_s for time_s in times_s]
    assert read_annotations(tmp_path / "a.st", 1000).time_s.tolist() == times_s


def test_the_trends_skip_a_gap_of_over_a_day(analysis, tmp_path):
    info = replace(analysis.info, gaps=((100, 200), (1000, 100_000)))
    export_results(Reviewed(replace(analysis, info=info)), tmp_path)
    assert column(read_csv(tmp_path / "trends.csv"), "time_s").tolist() == list(range(0, 1004, 2))


def test_text_is_made_safe_and_numbers_stay_numbers(analysis, tmp_path):
    info = replace(analysis.info, name="../up", lead_names=("=cmd|x", "II"))
    episode = Episode(0, 1, 2, 3, -150, comment='@a,"b"\n\udc80')
    paths = export_results(Reviewed(replace(analysis, info=info, episodes=(episode,))), tmp_path / "out")
    (row,) = read_csv(tmp_path / "out" / "episodes.csv")
    assert (row["lead_name"], row["comment"], row["extremum_uv"]) == ("'=cmd|x", '\'@a,"b"\n?', "-150.0")
    assert {path.resolve().parent for path in paths} == {tmp_path / "out"}


def test_anonymous_exports_name_nobody(analysis, tmp_path):
    patient = Patient("Secret Person", "secret-7", "1950-02-03", "61", "female", "secret header comment")
    warnings = ("SECRET_FILE.dat of Person starts on 04/05/2031 and is short.",)
    analysis = replace(
        analysis,
        info=replace(
            analysis.info, name="secret_file", patient=patient, start_date=date(2031, 5, 4), warnings=warnings
        ),
        episodes=tuple(replace(episode, comment="secret remark") for episode in analysis.episodes),
        summary=replace(analysis.summary, warnings=warnings),
    )
    reviewed = Reviewed(analysis, patient, "secret conclusion")
    for folder, each in (("named", reviewed), ("anonymous", reviewed.anonymous())):
        export_results(each, tmp_path / folder)
    named, anonymous = (repr(contents(tmp_path / folder)).lower() for folder in ("named", "anonymous"))
    for word in ("secret", "person", "1950-02", "2031-05", "05/2031", "female"):
        assert word in named
        assert word not in anonymous
    assert "and is short" in anonymous


def test_nothing_analysed_never_reads_as_no_episodes(tmp_path):
    with OpenStudy.read(write_brief_recording(tmp_path, duration_s=10)) as study:
        study.export(tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["assessable"] is False
    assert summary["ischemic_episodes"] is summary["burden_s"] is summary["leads"][0]["burden_s"] is None


def test_an_export_never_replaces_its_source(analysis, tmp_path):
    source = tmp_path / "trends.csv"
    source.write_text("a recording with an unlucky name")
    with pytest.raises(ExportError, match="would replace"):
        export_results(Reviewed(analysis), tmp_path, [source])
    assert list(contents(tmp_path).values()) == [b"a recording with an unlucky name"]


def test_the_files_name_does_not_get_out_through_the_names_of_channels(analysis, tmp_path):
    warnings = (
        "Channels left out by choice: record Miller_J, signal 2, Miller resp, record Mil….",
        "Channel ECG of Miller was left out: it is flat.",
        "Lead record Miller_J, signal 1 could not be measured at all.",
    )
    info = replace(analysis.info, name="visit7", lead_names=("visit7_V5", "record Miller_J, signal 1"))
    analysis = replace(
        analysis,
        info=info,
        summary=replace(analysis.summary, warnings=warnings),
        verdict_notices=warnings[2:],
    )
    step = LogEntry("reader", datetime(2000, 1, 1), "edit", "Excluded in record Miller_J, signal 1, at 0:01")
    export_results(Reviewed(analysis, steps=(step,)).anonymous(), tmp_path)
    everything = repr(contents(tmp_path))
    assert "Mil" not in everything and "visit7" not in everything
    assert "Lead signal 1 could not" in everything and "it is flat" in everything


def test_a_common_file_name_hides_no_lead_name(analysis):
    info = replace(analysis.info, name="ecg", lead_names=("ECG I", "ECG II"))
    assert Reviewed(replace(analysis, info=info)).anonymous().analysis.info.lead_names == info.lead_names


def test_an_earlier_exports_annotations_go_with_it_but_no_others(analysis, tmp_path):
    (tmp_path / "expert.st").touch()
    export_results(Reviewed(analysis), tmp_path)
    export_results(Reviewed(analysis).anonymous(), tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.st")) == ["expert.st", "recording.st"]


def test_a_lead_keeps_its_signal_number_in_the_annotations(tmp_path):
    with OpenStudy.read(write_recording(tmp_path), ImportOptions(leads=("II",))) as study:
        study.export(tmp_path / "out")
    texts = [text for text in wfdb.rdann(str(tmp_path / "out" / "a"), "st").aux_note if "ST" in text]
    assert (texts[0], texts[2]) == ("(ST1-", "ST1-)")


def test_fitness_and_resting_levels_are_exported(analysis):
    fitness = Fitness(131.04, 2.5, (Concern.WIDE_QRS, Concern.HIGH_PASS))
    leads = tuple(
        replace(lead, resting_st_uv=uv) for lead, uv in zip(analysis.summary.leads, (-200, None), strict=True)
    )
    reviewed = Reviewed(replace(analysis, summary=replace(analysis.summary, fitness=fitness, leads=leads)))
    summary = summary_of(reviewed)
    assert summary["fitness"] == {
        "qrs_ms": 131.0,
        "paced_percent": 2.5,
        "concerns": ["wide QRS", "high-pass"],
        "atrial_paced_percent": 0,
    }
    assert [lead["resting_st_uv"] for lead in summary["leads"]] == [-200, None]
    assert cohort_row(reviewed)["concerns"] == "wide QRS; high-pass"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('a:b*c?"<d>|', "a_b_c___d__"),
        ("CON", "CON_"),
        ("nul.2024", "nul_.2024"),
        ("Com1 ", "Com1_"),
        ("last. ", "last__"),
        ("..", "__"),
        ("", "_"),
        ("console 1.2 Ω", "console 1.2 Ω"),
    ],
)
def test_names_that_windows_reserves(text, name):
    assert file_name(text) == name
