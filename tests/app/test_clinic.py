from argparse import ArgumentParser

import pytest

from isoline.cli import main
from isoline.cli.options import add_input_options, settings_from
from isoline.clinic import Clinic, read_clinic, write_clinic
from isoline.presentation.stationery import Letterhead, Paper
from stcore.errors import SettingsError
from stcore.results import Criterion, Settings
from stcore.results.rhythm import RhythmLimits

CRITERION = Criterion(100, 200, 60, 120, excludes_upsloping=True)
LETTERHEAD = Letterhead('Klinik "Süd"\nWeg 1', b"\x89PNG\r\n\x1a\n\x00\xff")
CLINIC = Clinic(LETTERHEAD, "Test Reader", Paper.LETTER, True, "smrdel", 60, "custom", CRITERION)


@pytest.fixture
def path(tmp_path):
    write_clinic(CLINIC, tmp_path / "clinic.json")
    return tmp_path / "clinic.json"


def settings_of(*words, base=None):
    parser = ArgumentParser()
    add_input_options(parser)
    return settings_from(parser.parse_args(list(map(str, words))), base)


def test_one_file_holds_everything(path):
    assert read_clinic(path) == CLINIC
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_written_by_hand_needs_only_what_differs(path, encoding):
    path.write_text(
        '{"unit": "µV", "paper": "letter", "criterion": {"elevation_uv": 150}}', encoding=encoding
    )
    assert read_clinic(path) == Clinic(paper=Paper.LETTER, criterion=Criterion(elevation_uv=150))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "invalid JSON in line 1"),
        (b'{"unit": "mm",\n}', "invalid JSON in line"),
        (b"%PDF\xff\xfe\x80", "not JSON in UTF-8"),
        (b"[1]", "no named entries"),
        (b'{"isoline_clinic_settings": 2}', "newer Isoline"),
        (b'{"isoline_clinic_settings": "1"}', 'settings must be a number without quotes, not "1"'),
        (b'{"isoline_clinic_settings": 0}', "the first format is 1"),
        (b'{"rhythm": {"pause_s": 2500}}', "pause_s must be from 1.5 to 6"),
        (b'{"rhythm": {"run_beats": 3.5}}', "whole number"),
        (b'{"diary_reach_s": -1}', "diary_reach_s must be from 0"),
        (b'{"criterion": {"excludes_upsloping": "no"}}', "true or false"),
        (b'{"units": "mm"}', "no clinic setting 'units'"),
        (b'{"criterion": {"size": 1}}', "no clinic setting 'size'"),
        (b'{"unit": "cm"}', "unit must be one of"),
        (b'{"reader": 5}', "reader must be a text"),
        (b'{"method": "best"}', "no method 'best'"),
        (b'{"protocol": "D"}', "no protocol 'D'"),
        (b'{"measuring_point_ms": 600}', "from 40 to 120 ms"),
        (b'{"criterion": {"depression_uv": 1}}', "depression must be from 50"),
        (b'{"criterion": {"duration_s": true}}', "duration_s must be a number"),
        (b'{"criterion": {"duration_s": NaN}}', "duration must be from"),
        (b'{"letterhead": "1\\n2\\n3\\n4\\n5"}', "room for 4 lines"),
        (b'{"logo": "logo.png"}', "the picture itself"),
        (b'{"logo": "AAAA"}', "not a PNG or JPEG"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(SettingsError, match=f"clinic.json: .*{cause}"):
        read_clinic(path)


def test_a_command_names_a_missing_file_and_does_nothing(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["analyze", "day.edf", "--out", str(tmp_path / "out"), "--clinic", str(tmp_path / "gone.json")])
    assert "gone.json: cannot be read" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_options_outrank_the_clinic_and_the_clinic_the_defaults(path):
    assert settings_of() == Settings()
    assert settings_of("--protocol", "Custom") == Settings(protocol="custom", criterion=Criterion())
    assert settings_of("--clinic", path) == Settings(
        "smrdel", "custom", criterion=CRITERION, measuring_point_ms=60
    )
    assert settings_of("--clinic", path, "--method", "jager", "--protocol", "a") == Settings(
        "jager", "A", measuring_point_ms=60
    )
    assert settings_of("--clinic", path, "--set", "reading.under_100_bpm_ms=70").measuring_point_ms is None
    assert settings_of("--clinic", path, "--set", "reading.width_ms=8").measuring_point_ms == 60


def test_the_rhythm_thresholds_and_the_diarys_reach_come_from_the_file(path):
    path.write_text('{"rhythm": {"pause_s": 3, "run_beats": 4.0}, "diary_reach_s": 600}')
    assert settings_of("--clinic", path) == Settings(rhythm=RhythmLimits(pause_s=3), diary_reach_s=600)
    assert type(read_clinic(path).rhythm.run_beats) is int


def test_a_study_keeps_its_own_settings(path):
    own = Settings(protocol="custom", criterion=Criterion(duration_s=90))
    assert settings_of("--clinic", path, base=own) == own
    assert settings_of("--protocol", "custom", base=own) == own
    assert settings_of("--clinic", path, "--protocol", "custom", base=own).criterion == CRITERION
