"""The ECG of every report, a negative one too: at rest, at the highest rate and at the largest change."""

import numpy as np

from stcore.results import TREND_STEP_S
from stcore.results.phrases import figure
from stcore.results.report_ecg import Strip
from stcore.study.report_ecg import standing_deviation_uv

from .average_beats import resting_beat_blocks
from .ecg_strip import MISSING_RECORDING, titled_strip
from .flow import Block, paragraph, together
from .subject import Subject
from .text import STRONG


def key_ecg_blocks(subject: Subject) -> list[Block]:
    ecg = subject.ecg
    if not ecg:
        return paragraph(MISSING_RECORDING)
    blocks = []
    if any(ecg.resting_beats):
        title = paragraph(f"{subject.beats_name} {_rest(subject, ecg.rest)}", STRONG)
        blocks += together([*title, *resting_beat_blocks(subject, ecg.resting_beats)])
    return blocks + [block for strip in reversed(key_strips(subject)) for block in strip]


def key_strips(subject: Subject) -> list[list[Block]]:
    """Return the strips at the largest deviation, at the highest rate and at rest."""
    if not (ecg := subject.ecg):
        return []
    strips = []
    if subject.has_trend and (strip := ecg.largest_deviation):
        title = f"ECG at the largest ST deviation, {subject.when(strip.time_s)}"
        strips.append(titled_strip(subject, strip, title, _largest_deviation(subject, strip)))
    if subject.has_trend and (strip := ecg.highest_rate):
        title = f"ECG at the highest heart rate, {subject.when(strip.time_s)}"
        rate = f"{figure(subject.summary.highest_hr_bpm)} bpm over this minute."
        strips.append(titled_strip(subject, strip, title, rate))
    return [*strips, titled_strip(subject, ecg.rest, f"ECG {_rest(subject, ecg.rest)}")]


def _rest(subject: Subject, strip: Strip) -> str:
    state = "at rest" if subject.summary.resting_s is not None else "at a typical moment"
    return f"{state}, {subject.when(strip.time_s)}"


def _largest_deviation(subject: Subject, strip: Strip) -> str:
    time_s = strip.time_s
    deviation_uv = standing_deviation_uv(subject.analysis)[round(time_s / TREND_STEP_S)]
    lead = int(np.nanargmax(np.abs(deviation_uv)))
    change = subject.words.deviation(deviation_uv[lead], subject.level_uv(time_s, lead))
    numbers = (n for n, group in subject.standing.items() if group.onset_s <= time_s <= group.end_s)
    place = f"in episode {number}" if (number := next(numbers, None)) else "in no episode"
    if not number and any(group.onset_s <= time_s <= group.end_s for group in subject.set_aside):
        place = "in a change that is not counted"
    return f"In {subject.lead_name(lead)} {change}{subject.mark(lead, time_s, time_s)}. This is {place}."
