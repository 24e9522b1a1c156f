"""The ECG of every report, a negative one too: at rest, at the highest rate and at the largest change."""

import numpy as np

from stcore.results import TREND_STEP_S
from stcore.results.report_ecg import Strip
from stcore.study.report_ecg import standing_deviation_uv

from ..presentation.wording import figure
from .average_beats import resting_beat_blocks
from .ecg_strip import MISSING_RECORDING, titled_strip
from .flow import Block, paragraph, together
from .subject import Subject
from .text import STRONG


def key_ecg_blocks(subject: Subject) -> list[Block]:
    ecg = subject.ecg
    if not ecg:
        return paragraph(MISSING_RECORDING)
    state = "at rest" if subject.summary.resting_s is not None else "at a typical moment"
    when = subject.when(ecg.rest.time_s)
    blocks = []
    if any(ecg.resting_beats):
        title = paragraph(f"Average beats {state}, {when}", STRONG)
        blocks += together([*title, *resting_beat_blocks(subject, ecg.resting_beats)])
    blocks += titled_strip(subject, ecg.rest, f"ECG {state}, {when}")
    if not subject.has_trend:
        return blocks
    if strip := ecg.highest_rate:
        title_text = f"ECG at the highest heart rate, {subject.when(strip.time_s)}"
        rate = f"{figure(subject.summary.highest_hr_bpm)} bpm over this minute."
        blocks += titled_strip(subject, strip, title_text, rate)
    if strip := ecg.largest_deviation:
        title_text = f"ECG at the largest ST change from rest, {subject.when(strip.time_s)}"
        blocks += titled_strip(subject, strip, title_text, _largest_change(subject, strip))
    return blocks


def _largest_change(subject: Subject, strip: Strip) -> str:
    words = subject.words
    time_s = strip.time_s
    deviation_uv = standing_deviation_uv(subject.analysis)[round(time_s / TREND_STEP_S)]
    lead = int(np.nanargmax(np.abs(deviation_uv)))
    change = words.change(deviation_uv[lead], subject.level_uv(time_s, lead), lead)
    numbers = (n for n, group in subject.standing.items() if group.onset_s <= time_s <= group.end_s)
    number = next(numbers, None)
    return f"{change}. " + (f"This is in episode {number}." if number else "This is in no episode.")
