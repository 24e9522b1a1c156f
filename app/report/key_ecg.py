"""The ECG of every report, a negative one too: at rest, at the highest rate and at the largest change."""

from stcore.results import TREND_STEP_S
from stcore.results.groups import group_at
from stcore.results.phrases import figure
from stcore.results.report_ecg import Strip
from stcore.study.report_ecg import largest_deviation

from .average_beats import resting_beat_blocks
from .ecg_strip import titled_strip
from .flow import Block, paragraph, together
from .subject import Subject
from .text import STRONG


def key_ecg_blocks(subject: Subject) -> list[Block]:
    ecg = subject.ecg
    if not ecg:
        return []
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
    largest = largest_deviation(subject.analysis)
    if subject.has_trend and largest and (strip := ecg.largest_deviation):
        title = f"ECG at the largest ST deviation, {subject.when(strip.time_s)}"
        strips.append(titled_strip(subject, strip, title, _remark(subject, *largest)))
    if subject.has_trend and (strip := ecg.highest_rate):
        title = f"ECG at the highest heart rate, {subject.when(strip.time_s)}"
        rate = f"{figure(subject.summary.highest_hr_bpm)} bpm over this minute."
        strips.append(titled_strip(subject, strip, title, rate))
    return [*strips, titled_strip(subject, ecg.rest, f"ECG {_rest(subject, ecg.rest)}")]


def _rest(subject: Subject, strip: Strip) -> str:
    state = "at rest" if subject.summary.resting_s is not None else "at a typical moment"
    return f"{state}, {subject.when(strip.time_s)}"


def _remark(subject: Subject, time_s: float, lead: int) -> str:
    deviation_uv = subject.analysis.deviation_uv[round(time_s / TREND_STEP_S), lead]
    change = subject.words.deviation(deviation_uv, subject.level_uv(time_s, lead))
    place = "in a change that is not counted" if group_at(subject.set_aside, time_s) else "in no episode"
    if group := group_at(subject.standing, time_s):
        place = f"in episode {group.number}"
    return f"In {subject.lead_name(lead)} {change}{subject.mark(lead, time_s, time_s)}. This is {place}."
