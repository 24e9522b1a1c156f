"""Fitness for ST reading in words. A concern is a caution about the ST result, never a diagnosis."""

from stcore.results import Concern, Summary

from .wording import Wording

_SHORT_NAMES = {
    Concern.PACED: "paced beats",
    Concern.WIDE_QRS: "wide QRS",
    Concern.CHANGING_CONDUCTION: "changing conduction",
    Concern.IRREGULAR_RHYTHM: "irregular rhythm",
    Concern.RESTING_ST: "resting ST depression",
    Concern.LOW_VOLTAGE: "low voltage",
    Concern.HIGH_PASS: "high-pass filter",
}
_CONSEQUENCES = {
    Concern.PACED: "the ST segment of paced beats can neither show nor rule out ischemia",
    Concern.WIDE_QRS: "it alters the ST segment, and can mimic or hide ischemia",
    Concern.CHANGING_CONDUCTION: "the ST segment follows the QRS shape, which can mimic or hide ischemia",
    Concern.IRREGULAR_RHYTHM: "the ST level varies from beat to beat, and small changes are less certain",
    Concern.RESTING_ST: "further depression is less specific for ischemia",
    Concern.LOW_VOLTAGE: "an ST change may stay too small to meet the criterion",
    Concern.HIGH_PASS: "it distorts the ST segment, so levels and changes may be too small or too large",
}


def concerns_text(summary: Summary) -> str:
    """Return "paced beats, wide QRS" for a header or a list; empty if there is no concern."""
    return ", ".join(_SHORT_NAMES[concern] for concern in summary.fitness.concerns) if summary.fitness else ""


def cautions(summary: Summary, words: Wording) -> list[str]:
    """Return a sentence for each concern: what was seen, and what it means for the ST result."""
    fitness = summary.fitness
    if not fitness:
        return []
    details = {
        Concern.PACED: f"{fitness.paced_percent:.0f} % of all" if fitness.paced_percent >= 1 else "",
        Concern.WIDE_QRS: f"{fitness.qrs_ms:.0f} ms" if fitness.qrs_ms else "",
        Concern.RESTING_ST: _lowest_resting_level(summary, words),
        Concern.HIGH_PASS: f"{words.info.high_pass_hz:g} Hz" if words.info.high_pass_hz else "",
    }
    sentences = []
    for concern in fitness.concerns:
        name = _SHORT_NAMES[concern]
        detail = f" ({details[concern]})" if details.get(concern) else ""
        sentences.append(f"{name[0].upper()}{name[1:]}{detail}: {_CONSEQUENCES[concern]}.")
    return sentences


def _lowest_resting_level(summary: Summary, words: Wording) -> str:
    leads = zip(summary.leads, words.info.lead_names, strict=True)
    levels = [(lead.resting_st_uv, name) for lead, name in leads if lead.resting_st_uv is not None]
    if not levels:
        return ""
    level_uv, name = min(levels)
    return f"level {words.level(level_uv)} in {name}"
