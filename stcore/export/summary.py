"""summary.json. Its keys are a stable API, and null always means not measured or not known."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from stcore.export.csv_text import fields_of, rounded
from stcore.export.tables import flag_row
from stcore.recording.clock import clock_text
from stcore.results import Analysis
from stcore.results.reviewed import Reviewed, SignOff
from stcore.version import NOT_A_DEVICE

_CHANGE_KEYS = ("lead", "onset_s", "extremum_s", "end_s", "extremum_uv", "reason")
_FAULT_KEYS = ("lead", "start_s", "end_s", "reason", "unreadable")


def write_summary(path: Path, reviewed: Reviewed) -> None:
    text = json.dumps(summary_of(reviewed), indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")


def summary_of(reviewed: Reviewed) -> dict[str, Any]:
    analysis = reviewed.analysis
    info, summary = analysis.info, analysis.summary
    engine = reviewed.engine
    settings = asdict(analysis.settings) | {"parameters": dict(engine.parameters)}
    changes, faults = analysis.positional_changes, analysis.faults
    if analysis.rhythm_flags is None:
        settings["rhythm"] = None
    return {
        "version": engine.release,
        "recomputed_by": list(engine.recomputed_by),
        "notice": NOT_A_DEVICE,
        "recording": {
            "name": info.name,
            "synthetic": info.is_synthetic,
            "rate_hz": float(info.rate_hz),
            "start_date": info.start_date and info.start_date.isoformat(),
            "start_clock": None if info.start_clock_s is None else clock_text(0, info, day=False),
            "gaps_s": [[rounded(start_s, 3), rounded(end_s, 3)] for start_s, end_s in info.gaps],
            "overridden": list(info.overridden),
        },
        "patient": None if reviewed.is_anonymous else asdict(reviewed.patient),
        "settings": settings,
        **figures_of(analysis),
        "leads": [
            {
                "name": name,
                "analysed_s": rounded(lead.analysed_s),
                "unreadable_s": rounded(lead.unreadable_s),
                "burden_s": rounded(lead.burden_s) if summary.is_assessable and lead.analysed_s else None,
                "deflection": lead.deflection.value,
                "resting_st_uv": rounded(lead.resting_st_uv),
            }
            for name, lead in zip(info.lead_names, summary.leads, strict=True)
        ],
        "deflections": [lead.deflection.value for lead in summary.leads],
        "warnings": list(reviewed.warnings),
        "review": _review(reviewed),
        "fitness": fitness_of(analysis),
        "events": len(info.events),
        "models": dict(engine.models) or None,
        "rhythm_flags": _rows(analysis.rhythm_flags, flag_row),
        "positional_changes": _rows(changes, lambda each: fields_of(_CHANGE_KEYS, each, each.evidence)),
        "faults": _rows(faults, lambda each: fields_of(_FAULT_KEYS, each, unreadable=each.is_unreadable)),
    }


def _rows(findings: Iterable[Any] | None, row: Callable[[Any], object]) -> list[object] | None:
    return None if findings is None else list(map(row, findings))


def fitness_of(analysis: Analysis) -> dict[str, Any] | None:
    if not (fitness := analysis.summary.fitness):
        return None
    return {
        "qrs_ms": rounded(fitness.qrs_ms),
        "paced_percent": rounded(fitness.paced_percent),
        "concerns": [concern.value for concern in fitness.concerns],
        # A release that did not look for faults did not look for atrial spikes either.
        "atrial_paced_percent": None if analysis.faults is None else rounded(fitness.atrial_paced_percent),
    }


def figures_of(analysis: Analysis) -> dict[str, Any]:
    """Return the figures of the whole recording, which cohort.csv repeats."""
    summary = analysis.summary
    of_episodes = {
        "ischemic_episodes": int(summary.ischemic_count),
        "rate_related_episodes": int(summary.rate_related_count),
        "burden_s": rounded(summary.burden_s),
    }
    return {
        "duration_s": rounded(analysis.info.duration_s, 3),
        "analysed_s": rounded(summary.analysed_s),
        "assessable": bool(summary.is_assessable),
        **(of_episodes if summary.is_assessable else dict.fromkeys(of_episodes)),
        "pattern": summary.pattern.value,
        "beats": len(analysis.beats),
        **fields_of(("lowest_hr_bpm", "mean_hr_bpm", "highest_hr_bpm"), summary),
    }


def _review(reviewed: Reviewed) -> dict[str, Any]:
    amendment = reviewed.amendment
    return {
        "signed_off": reviewed.sign_off and _signature(reviewed.sign_off),
        "conclusion": reviewed.conclusion,
        "edits": [
            {"who": step.who, "time": step.when.isoformat(), "what": step.what} for step in reviewed.steps
        ],
        "notices": list(reviewed.analysis.verdict_notices),
        "superseded": reviewed.is_superseded,
        "amends": amendment and _signature(amendment.replaces) | {"reason": amendment.reason},
        "conclusion_stale": reviewed.conclusion_stale,
    }


def _signature(sign_off: SignOff) -> dict[str, Any]:
    return {
        "reader": sign_off.reader,
        "time": sign_off.when.isoformat(),
        "revision": sign_off.number,
        "fingerprint": sign_off.fingerprint or None,
    }
