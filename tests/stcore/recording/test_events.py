import subprocess
import sys

import numpy as np
import pytest
import wfdb

from stcore.recording.base import DiaryEvent
from stcore.recording.symptoms import is_technical, patient_events, suggest_kind
from tests.support.recording_files import ecg_steps, edf_signals, read_all, write_edf, write_wfdb

STEPS = ecg_steps()
TECHNICAL = """Recording starts|Recording ends|Start of recording|REC START|Lead II off|Electrode loose|N
V|QRS|PVC|Normal beat|(AFIB|(ST0-|AST1+120|ST0-)|(rtst0-50|GRST0|sst1|MISSB
Battery low|+1.000000|Calibration|Noise|## time resolution: 250|Aufnahme gestartet"""
PATIENTS = """Chest pain|Patient event|BUTTON|Event|Marker 2|Stairs|Start of walk|Took nitro spray
Heart racing|Dizzy, electrode fell off|Brustschmerz|Tired|Skipped beat|Stress|Sat down|Pain starts
At rest|Bad night|Took nitro, lead came off|AF again?|Pressure in chest at end of session
Noise in my ears|Memory lapse|Signal check, woozy
Stopped, worn out"""
KINDS = {
    "activity": """Walking the dog in the park|climbed 2 flights of stairs|Breakfast|went to bed
    driving to work|fell asleep|watching TV|gardening, no symptoms|Jogging, felt fine""",
    "medication": "took Ventolin|Metoprolol 50 mg|GTN spray x2|took Eliquis 5mg with breakfast|evening pills",
    "note": "changed the battery|electrode came off",
    "symptom": """chest pain on the stairs|jaw funny after lunch|had to stop walking|fell on the stairs
    SOB walking|took nitro for pressure|no pain but woozy|not feeling well|Tachycardia|PVCs
    pause|Event|zzz|""",
}


def events_of(path, **answers):
    return [(event.time_s, event.text) for event in read_all(path, **answers)[1].events]


def test_whose_note_it_is():
    assert [text for text in TECHNICAL.replace("\n", "|").split("|") if not is_technical(text)] == []
    assert [text for text in PATIENTS.replace("\n", "|").split("|") if is_technical(text)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_text_is_a_symptom_unless_every_word_says_otherwise(kind):
    assert [text for text in KINDS[kind].replace("\n", "|").split("|") if suggest_kind(text) != kind] == []


@pytest.mark.parametrize(
    "text",
    [
        *("Sleep stage N2", "Lights off", "Obstructive Apnea", "Arousal (ASDA)", "Snore", "Limb movement"),
        *("Sinus Tachycardia", "WC tachycardia", "Bradycardia", "Asystole", "Atrial fibrillation"),
    ],
)
def test_scoring_and_standard_texts_are_notes_without_their_suffix(text):
    assert patient_events([DiaryEvent(1, f"{text}@@ECG V5", end_s=9)]) == [DiaryEvent(1, text, "note", 9)]
    assert patient_events([DiaryEvent(1, f"{text}, felt dizzy")])[0].kind == "symptom"


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("kind", ["EDF+C", "EDF+D"])
def test_edf_annotations(tmp_path, bits, kind):
    notes = [(0.5, "Recording starts"), (8, "Übelkeit\x14Dizzy"), (3, "Chest pain"), (4, "N"), (99, "Late")]
    onsets_s = np.arange(12) + 0.5
    path = write_edf(
        tmp_path / "a.edf", edf_signals(STEPS), onsets_s=onsets_s, notes=notes, bits=bits, kind=kind
    )
    assert events_of(path) == [(2.5, "Chest pain"), (7.5, "Dizzy"), (7.5, "Übelkeit")]
    assert read_all(path)[1].warnings[0].startswith("1 note was left out of the diary")
    assert events_of(path, rate_hz=500, override=True)[0] == (1.25, "Chest pain")


def test_wfdb_comment_annotations(tmp_path):
    header = write_wfdb(tmp_path, STEPS)
    aux = ["Woke with pain", "(N", "(ST0-", "MISSB", "Dizzy"]
    samples, symbols = np.array([0, 10, 20, 30, 2500]), ['"', "+", "s", '"', '"']
    wfdb.wrann("rec", "evt", samples, symbols, aux_note=aux, chan=np.arange(5), write_dir=tmp_path)
    assert events_of(header) == [(0, "Woke with pain"), (10, "Dizzy")]
    assert events_of(header, rate_hz=500, override=True)[1] == (5, "Dizzy")


def test_a_file_of_beats_is_not_decoded_in_search_of_notes(tmp_path):
    header = write_wfdb(tmp_path, STEPS)
    wfdb.wrann("rec", "atr", np.array([5, 9]), ["N", '"'], aux_note=["", "TS"], fs=250, write_dir=tmp_path)
    script = (
        "import sys; from stcore.recording.formats import *; open_recording(sys.argv[1]); print(*sys.modules)"
    )
    assert "wfdb" not in subprocess.check_output([sys.executable, "-c", script, header], text=True).split()


@pytest.mark.parametrize(
    "comment",
    [
        "00:00:02 Chest pain",
        "[00:00:02] Chest pain",
        "Event: 00:00:02 Chest pain",
        "Symptom 1: Day 2 00:00:02, Chest pain",
        "Diary: +0:00:07 Chest pain",
        "Chest pain at 00:00:02",
    ],
)
def test_wfdb_header_comments(tmp_path, comment):
    others = [
        "69 M 1085 1629 x1",
        "Produced by xform from record e0104, beginning at 0:00:01",
        "Start time: 23:59:55",
        "23:59:58 Recording starts",
        "Symptoms: chest pain for 10 min, 2:1 block",
    ]
    header = write_wfdb(tmp_path, STEPS, start="23:59:55", comments=[*others, comment])
    assert (events_of(header), read_all(header)[1].warnings) == ([(7, "Chest pain")], ())


def test_header_comments_of_a_record_with_no_start(tmp_path):
    header = write_wfdb(tmp_path, STEPS, comments=["0:00:03 Dizzy", "0:07 Pain", "2 pm Stairs"])
    assert events_of(header) == [(3, "Dizzy"), (7, "Pain")]
    assert "left out of the diary" in read_all(header)[1].warnings[0]
