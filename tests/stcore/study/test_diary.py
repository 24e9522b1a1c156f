from datetime import date, datetime

import pytest

import stcore
from stcore.results import edit_values as values
from stcore.study.errors import EditError
from tests.support.studies import contents, read_csv


@pytest.fixture
def script(folder):
    with stcore.Study.open(folder / "a.isoline") as study:
        yield study


def exported(script, folder, name, **options):
    script.export(folder / "out", **options)
    return read_csv(folder / "out" / name)


def symptoms(script, folder):
    return {(row["symptoms"], row["symptom_status"]) for row in exported(script, folder, "episodes.csv")}


def test_an_episode_is_symptomatic_silent_or_without_a_diary(script, folder):
    assert symptoms(script, folder) == {("", "no diary")}
    assert script.add_event(1100, "Took a tablet") == "Symptom added to the diary"
    assert symptoms(script, folder) == {("", "silent")}
    script.add_event(560, " Chest pain ")
    script.add_event(740, "Breathless")
    assert symptoms(script, folder) == {("Chest pain; Breathless", "symptomatic")}
    assert len(script.edits) == 3


def test_each_event_says_what_the_st_segment_and_the_rate_did(script, folder):
    script.exclude(900, 1200)
    for time_s, text in ((1100, "Unreadable"), (560, "=Chest pain"), (100, "At rest")):
        script.add_event(time_s, text)
    rest, pain, unreadable = exported(script, folder, "events.csv")
    assert list(pain)[:2] == ["time_s", "text"]
    assert [pain[name] for name in ("time_s", "text", "lead_name")] == ["560.0", "'=Chest pain", "V5"]
    assert [row["episode"] for row in (rest, pain, unreadable)] == ["none", "ischemic", ""]
    assert float(pain["deviation_uv"]) == pytest.approx(-260, abs=40)
    assert abs(float(rest["deviation_uv"])) < 50
    assert unreadable["deviation_uv"] == ""
    trend = exported(script, folder, "trends.csv")[560 // 2]
    assert float(pain["hr_bpm"]) == pytest.approx(float(trend["hr_bpm"]), abs=5)


def test_a_rejected_episode_is_not_what_happened_at_an_event(script, folder):
    script.add_event(560, "Chest pain")
    script.judge(script.episodes[0], "rejected", all_leads=True)
    (row,) = exported(script, folder, "events.csv")
    assert row["episode"] != "ischemic"
    assert abs(float(row["deviation_uv"] or 0)) < 100


def test_events_are_changed_deleted_and_brought_back(script):
    script.add_event(100, "Pain")
    script.change_event(script.events[0], time_s=130)
    script.change_event(script.events[0], text="Chest pain")
    (event,) = script.events
    assert (event.time_s, event.text) == (130, "Chest pain")
    script.delete_event(event)
    assert script.events == ()
    for mistake in (
        lambda: script.delete_event(event),
        lambda: script.add_event(100, " "),
        lambda: script.add_event(5000, "Too late"),
        lambda: script.set_start("25:61"),
    ):
        with pytest.raises(EditError):
            mistake()
    script.undo()
    assert script.events == (event,)


def test_the_start_is_an_edit(script):
    before = script.summary["recording"]
    assert script.set_start(datetime(2031, 5, 4, 23, 58)) == "Start set to 23:58:00"
    assert script.add_shift(200) and script.edits[-1].what.endswith("at 00:01:20")
    script.set_start("07:30")
    recording = script.summary["recording"]
    assert (recording["start_date"], recording["start_clock"]) == ("2031-05-04", "07:30:00")
    while script.undo():
        pass
    assert script.summary["recording"] == before


def test_an_event_typed_by_the_clock_keeps_its_clock_time_when_the_start_is_corrected(study):
    start_s = study.analysis.info.start_clock_s
    study.apply(values.AddEvent(100, "Typed", by_clock=True), values.AddEvent(200, "Button"))
    study.apply(values.SetStart(start_s - 300))
    assert [(event.time_s, event.text) for event in study.analysis.info.events] == [
        (200, "Button"),
        (400, "Typed"),
    ]
    study.apply(values.SetStart(start_s + 3600))
    assert [event.text for event in study.analysis.info.events] == ["Button"]
    assert "1 event of the diary outside the recording" in study.analysis.summary.warnings[0]


def test_events_are_identifiers(study, folder):
    study.apply(values.AddEvent(560, "Secret pain"), values.SetStart(0, date(2031, 5, 4)))
    study.apply(values.ChangeEvent(560, "Secret pain", 570, "Secret ache"))
    study.sign_off("The reader")
    study.reopen("Secret reason")
    study.export(folder / "out", anonymous=True)
    anonymous = study.reviewed().anonymous()
    everything = repr(
        (contents(folder / "out"), anonymous.log, anonymous.analysis.edits, anonymous.amendment)
    )
    assert not [word for word in ("Secret", "2031-05", "2031, 5") if word in everything]
    assert read_csv(folder / "out" / "episodes.csv")[0]["symptom_status"] == "symptomatic"
