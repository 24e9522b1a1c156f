"""One real recording, saved in every format and with every oddity, gives one result."""

from contextlib import closing

import numpy as np
import pytest
from scipy.signal import resample_poly

from stcore.pipeline import Pipeline
from stcore.recording.base import ImportOptions
from stcore.recording.formats import open_recording
from stcore.results.analysis import Settings
from tests.support.recording_files import (
    EdfSignal,
    edf_signals,
    read_all,
    rewrite,
    table_text,
    write_edf,
    write_ishne,
    write_text,
    write_wfdb,
)

GAP_AT_S, GAP_S = 200, 100


def analyse(path, **answers):
    with (
        open_recording(path, ImportOptions(**answers)) as recording,
        closing(Pipeline(recording)) as pipeline,
    ):
        return pipeline.run(Settings())


@pytest.fixture(scope="module")
def steps(data_dir):
    return np.rint(read_all(data_dir / "edb" / "e1304x.hea")[0] / 5).astype(np.int64)


@pytest.fixture(scope="module")
def original(data_dir):
    analysis = analyse(data_dir / "edb" / "e1304x.hea")
    assert len(analysis.episodes) >= 2
    return analysis


def assert_same_episodes(episodes, expected, within_uv, delay_s=0):
    assert [(one.lead, one.kind, one.direction) for one in episodes] == [
        (one.lead, one.kind, one.direction) for one in expected
    ]
    for found, wanted in zip(episodes, expected, strict=True):
        assert found.extremum_uv == pytest.approx(wanted.extremum_uv, abs=within_uv)
        edges_s = (found.onset_s - delay_s, found.end_s - delay_s)
        assert edges_s == pytest.approx((wanted.onset_s, wanted.end_s), abs=2 * within_uv)


def assert_same_levels(level_uv, expected_uv, within_uv):
    assert np.isnan(level_uv).mean() < np.isnan(expected_uv).mean() + 0.01
    assert np.nanmax(np.abs(level_uv - expected_uv)) <= within_uv


def odd_wfdb(folder, steps):
    stored = np.stack([-steps[0], np.roll(steps[1], 3) + 100, steps[0] // 9])
    gains, names = ["-0.2/µV", "200000(100)/V", "0"], ["V1", "V5", "Resp"]
    oddities = {
        "count": -1,
        "start": "05-May-2020 24:00:00",
        "comments": ["Name: Tést"],
        "encoding": "latin-1",
    }
    header = write_wfdb(folder, stored, gains=gains, names=names, **oddities)
    return rewrite(header, "16 200000", "16:3 200000").with_suffix(".dat")


def segments(folder, steps):
    write_wfdb(folder, steps[:, :400_001], "a", 212, gains=["0", "0"])
    write_wfdb(folder, 3 * steps[:, 400_001:], "b", 516, gains=["0.6/μV"] * 2)
    return write_text(folder / "all.hea", "all/2 2 250 900000\na 400001\nb 499999\n").with_suffix("")


def odd_edf(folder, steps):
    signals = [
        EdfSignal("Dummy", steps[0] * 0, 12, physical=(0, 0)),
        EdfSignal("ECG V1", -steps[0], 12, "mV", ("10,0", "-10,0")),
        EdfSignal("ECG V5", steps[1], 12, "µV", (-10_000, 10_000)),
        EdfSignal("Resp", steps[0, ::12], 1),
    ]
    return write_edf(folder / "A.DAT", signals, record_s=0.048, count=-1, patient="Tést", encoding="utf-8")


def european_table(folder, steps):
    moments = np.datetime64("2024-03-14T23:30") + np.arange(steps.shape[1]) * np.timedelta64(4, "ms")
    text = table_text(steps, "Holter\n\nZeit;V1 [mV];V5 [mV]", moments.astype(str).tolist(), delimiter=";")
    return write_text(folder / "a.txt", text.replace(".", ",").replace("\n", "\r\n"), "utf-16")


WRITERS = {
    **{
        f"WFDB {format_}": lambda folder, steps, format_=format_: write_wfdb(folder, steps, format_=format_)
        for format_ in (16, 24, 32, 61, 160, 310, 311, 516, 524)
    },
    "odd WFDB": odd_wfdb,
    "segments": segments,
    "EDF+": lambda folder, steps: write_edf(
        folder / "a.edf", edf_signals(steps), onsets_s=range(3600), kind="EDF+C"
    ),
    "odd EDF": odd_edf,
    "BDF with an electrode offset": lambda folder, steps: write_edf(
        folder / "a.edf",
        edf_signals(160 * steps + 2_000_000, physical=(-250, 250), digital=(-8_000_000, 8_000_000)),
        bits=24,
    ),
    "odd ISHNE": lambda folder, steps: write_ishne(
        folder / "a.ECG", 2 * steps, step_nv=2500, count=7, checksum=0
    ),
    "CSV": lambda folder, steps: write_text(folder / "a.csv", table_text(steps), "utf-8-sig"),
    "European table": european_table,
}


@pytest.mark.parametrize("name", WRITERS)
def test_format(tmp_path, steps, original, name):
    analysis = analyse(WRITERS[name](tmp_path, steps))
    assert_same_episodes(analysis.episodes, original.episodes, 5)
    assert_same_levels(analysis.levels.st_uv, original.levels.st_uv, 5)


def test_bare_table_with_answers(tmp_path, steps, original):
    path = write_text(tmp_path / "a.tsv", table_text(steps, "", None, scale=5, delimiter="\t"))
    analysis = analyse(path, unit="uV", rate_hz=250)
    assert_same_episodes(analysis.episodes, original.episodes, 5)
    assert_same_levels(analysis.levels.st_uv, original.levels.st_uv, 5)


@pytest.mark.parametrize(
    "rates_hz", [(128, 128), (200, 200), (360, 360), (250, 500), (499.3, 499.3), (2000, 2000)]
)
def test_change_of_rate(tmp_path, steps, original, rates_hz):
    ends = {"unit": "uV", "physical": (-30_000, 30_000), "digital": (-30_000, 30_000)}
    signals = []
    for lead, width in enumerate(round(10 * rate_hz) for rate_hz in rates_hz):
        resampled = resample_poly(5.0 * steps[lead], width, 2500)
        signals.append(EdfSignal(f"V{lead + 1}", np.rint(resampled), width, **ends))
    analysis = analyse(write_edf(tmp_path / "a.edf", signals, record_s=10))
    assert_same_episodes(analysis.episodes, original.episodes, 10)
    assert_same_levels(analysis.trends.level_uv, original.trends.level_uv, 10)


def test_gap_delays_what_follows_and_holds_nothing(tmp_path, steps, original):
    onsets_s = np.arange(3600) + GAP_S * (np.arange(3600) >= GAP_AT_S)
    analysis = analyse(write_edf(tmp_path / "a.edf", edf_signals(steps), onsets_s=onsets_s))
    assert_same_episodes(analysis.episodes, original.episodes, 5, delay_s=GAP_S)
    time_s, level_uv = analysis.trends.time_s, analysis.trends.level_uv
    assert np.isnan(level_uv[(time_s > GAP_AT_S) & (time_s < GAP_AT_S + GAP_S)]).all()
    settled_s = GAP_AT_S + 60
    expected_uv = original.trends.level_uv[original.trends.time_s > settled_s]
    delayed_uv = level_uv[time_s > settled_s + GAP_S]
    assert np.nanquantile(np.abs(delayed_uv - expected_uv), 0.99) <= 5
    # In noise, where few beats count, the delay changes their weights a little.
    assert_same_levels(delayed_uv, expected_uv, 10)


def test_lead_that_is_off_leaves_the_other(tmp_path, steps, original):
    analysis = analyse(write_ishne(tmp_path / "a.ecg", np.vstack([steps, np.full_like(steps[:1], -32768)])))
    assert_same_episodes(analysis.episodes, original.episodes, 5)
    assert_same_levels(analysis.trends.level_uv[:, :2], original.trends.level_uv, 5)
    assert np.isnan(analysis.trends.level_uv[:, 2]).all()


def test_ten_seconds_are_measured_but_not_assessed(tmp_path, steps):
    analysis = analyse(write_wfdb(tmp_path, steps[:, :2500]))
    assert np.isfinite(analysis.levels.st_uv).any(axis=0).all()
    assert not analysis.summary.is_assessable
    assert "too short" in " ".join(analysis.summary.warnings)


def test_flat_file_says_that_nothing_could_be_analysed(tmp_path):
    summary = analyse(write_wfdb(tmp_path, np.zeros((2, 100_000), np.int64))).summary
    assert not summary.is_assessable
    assert "Nothing could be analysed" in " ".join(summary.warnings)
