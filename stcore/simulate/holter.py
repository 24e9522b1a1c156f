"""Write a scenario as a WFDB record."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stcore.recording.base import DiaryEvent
from stcore.recording.wfdb.reader import SYNTHETIC_MARK
from stcore.results import Episode, Shift, ShiftKind
from stcore.series import Floats, Ints, Labels
from stcore.simulate import waves
from stcore.simulate.artefacts import LIMIT_UV, Artefacts
from stcore.simulate.heart import Heart
from stcore.simulate.rhythm import make_rhythm, share_of_peak
from stcore.simulate.scenario import Scenario

_UNITS_PER_MV = 400
_CHUNK_SAMPLES = 2**16
_EPISODE_EDGE_UV = 50


@dataclass(frozen=True, eq=False)
class Truth:
    """What a perfect analysis would find."""

    # [beat] The R peak, and the beat's class.
    time_s: Floats
    label: Labels
    # [beat, lead] The ST level (NaN for a ventricular beat), and the part of it that is due to episodes.
    level_uv: Floats
    deviation_uv: Floats
    # One for each lead in which an ST change passes 50 µV, from that crossing to the next.
    episodes: tuple[Episode, ...]
    shifts: tuple[Shift, ...]
    # From the R peak, in every beat that is not ventricular.
    qrs_onset_ms: float = waves.QRS_ONSET_MS
    j_ms: float = waves.J_MS


def write_holter(scenario: Scenario, folder: Path) -> tuple[Path, Truth]:
    """Write `NAME.dat` and then `NAME.hea` into a folder. Return the header's path and the truth."""
    random = np.random.default_rng(scenario.seed)
    rhythm = make_rhythm(scenario, random)
    heart = Heart(scenario, rhythm)
    artefacts = Artefacts(scenario, rhythm, random)
    sample_count = round(scenario.duration_s * scenario.rate_hz)
    first, total = np.zeros((2, len(scenario.lead_names)), np.int64)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{scenario.name}.dat").open("wb") as file:
        for start in range(0, sample_count, _CHUNK_SAMPLES):
            signal_uv = heart.signal(start, min(start + _CHUNK_SAMPLES, sample_count))
            artefacts.add(signal_uv, start)
            digits = np.rint(signal_uv.clip(-LIMIT_UV, LIMIT_UV) * (_UNITS_PER_MV / 1000)).astype("<i2")
            first = first if start else digits[:, 0]
            total += digits.sum(axis=1)
            file.write(np.stack(list(digits), axis=1).data)
    header = folder / f"{scenario.name}.hea"
    header.write_text(_header(scenario, sample_count, first, total), encoding="utf-8")
    shifts = tuple(Shift(s.time_s, ShiftKind.AXIS, scenario.per_lead(s.step_uv)) for s in scenario.shifts)
    return header, Truth(
        rhythm.time_s, rhythm.label, heart.level_uv, heart.deviation_uv, _episodes(scenario), shifts
    )


def _header(scenario: Scenario, sample_count: int, first: Ints, total: Ints) -> str:
    record = f"{scenario.name} {len(scenario.lead_names)} {scenario.rate_hz:g} {sample_count}"
    if scenario.start_clock_s is not None:
        record += f" {_hours_text(scenario.start_clock_s)}"
    signals = [
        f"{scenario.name}.dat 16 {_UNITS_PER_MV}/mV 16 0 {value} {checksum} 0 {name}"
        for name, value, checksum in zip(scenario.lead_names, first, total.astype(np.int16), strict=True)
    ]
    diary = map(_diary_comment, scenario.diary)
    return "\n".join([record, *signals, f"# {SYNTHETIC_MARK} It is of no patient.", *diary, ""])


def _diary_comment(event: DiaryEvent) -> str:
    end = "" if event.end_s is None else f"-+{_hours_text(event.end_s)}"
    return f"# Diary: +{_hours_text(event.time_s)}{end} {event.text}"


def _hours_text(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _episodes(scenario: Scenario) -> tuple[Episode, ...]:
    episodes = []
    for change in scenario.st_changes:
        time_s = np.linspace(change.start_s, change.end_s, 2001)
        for lead, peak_uv in enumerate(scenario.per_lead(change.peak_uv)):
            beyond_s = time_s[abs(peak_uv) * share_of_peak(change, time_s) > _EPISODE_EDGE_UV].tolist()
            if beyond_s:
                middle_s = (change.start_s + change.end_s) / 2
                episodes.append(Episode(lead, beyond_s[0], middle_s, beyond_s[-1], peak_uv, change.kind))
    return tuple(sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead)))
