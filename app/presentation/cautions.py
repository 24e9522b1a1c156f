"""Fitness for ST reading in words. A concern is a caution about the ST result, never a diagnosis."""

from collections.abc import Iterator

from stcore.export.conclusion import CONCERN_NOUNS
from stcore.recording.base import RecordingInfo
from stcore.recording.filters import HIGHEST_SAFE_HIGH_PASS_HZ
from stcore.results import Concern, Summary

from .wording import Wording

_CONSEQUENCES = {
    Concern.PACED: "the ST segment of paced beats can neither show nor rule out ischemia",
    Concern.WIDE_QRS: "it alters the ST segment, and can mimic or hide ischemia",
    Concern.CHANGING_CONDUCTION: "the ST segment follows the QRS shape, which can mimic or hide ischemia",
    Concern.IRREGULAR_RHYTHM: "the ST level varies from beat to beat, and small changes are less certain",
    Concern.LOW_VOLTAGE: "an ST change may stay too small to meet the criterion",
    Concern.HIGH_PASS: "it distorts the ST segment, so a change may be too small, too large or reversed",
}
_ATRIAL = "these beats are conducted as usual, and their ST segment is measured"
_RESTING_CONSEQUENCES = {
    "depression": "further depression is less specific for ischemia",
    "elevation": "elevation that lasts all the recording makes no episode; compare it with a 12-lead ECG",
}


def concerns_text(summary: Summary) -> str:
    """Return "paced beats, wide QRS" for a header or a list; empty if there is no concern."""
    directions = " and ".join(sorted({lead.resting_caution for lead in summary.leads} - {""}))
    names = CONCERN_NOUNS | {Concern.RESTING_ST: f"resting ST {directions}".strip()}
    return ", ".join(names[concern] for concern in summary.fitness.concerns) if summary.fitness else ""


def cautions(summary: Summary, words: Wording) -> list[str]:
    """Return a sentence for each concern: what was seen, and what it means for the ST result."""
    fitness = summary.fitness
    if not fitness:
        return []
    details = {
        Concern.PACED: f"{fitness.paced_percent:.0f} % of all" if fitness.paced_percent >= 1 else "",
        Concern.WIDE_QRS: f"{fitness.qrs_ms:.0f} ms" if fitness.qrs_ms else "",
        Concern.HIGH_PASS: _source_of_filter(words.info),
    }
    sentences: list[str] = []
    for concern in fitness.concerns:
        if concern == Concern.RESTING_ST:
            sentences += _resting_cautions(summary, words)
            continue
        if concern == Concern.PACED and fitness.atrial_paced_percent:
            sentences.append(f"Atrial pacing ({fitness.atrial_paced_percent:.0f} % of the beats): {_ATRIAL}.")
            if not details[concern]:
                continue
        name = CONCERN_NOUNS[concern]
        detail = f" ({details[concern]})" if details.get(concern) else ""
        sentences.append(f"{name[0].upper()}{name[1:]}{detail}: {_CONSEQUENCES[concern]}.")
    return sentences


def _source_of_filter(info: RecordingInfo) -> str:
    if (info.high_pass_hz or 0) > HIGHEST_SAFE_HIGH_PASS_HZ:
        return f"{info.high_pass_hz:g} Hz"
    return "usual in straps and watches" if info.is_from_wearable else "not stated; judged from the signal"


def _resting_cautions(summary: Summary, words: Wording) -> Iterator[str]:
    leads = list(zip(summary.leads, words.info.lead_names, strict=True))
    for direction, consequence in _RESTING_CONSEQUENCES.items():
        levels = {name: lead.resting_st_uv or 0 for lead, name in leads if lead.resting_caution == direction}
        if levels:
            name = max(levels, key=lambda name: abs(levels[name]))
            yield f"Resting ST {direction} (level {words.level(levels[name])} in {name}): {consequence}."
