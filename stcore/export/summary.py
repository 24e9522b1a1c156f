"""summary.json. Its keys are kept for good, and null always means not measured or not known."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from stcore.clock import clock_text
from stcore.export.csv_text import rounded
from stcore.methods.registry import parameters_of
from stcore.results import Analysis, Settings
from stcore.results.reviewed import Reviewed
from stcore.version import NOT_A_DEVICE, VERSION


def write_summary(path: Path, reviewed: Reviewed) -> None:
    text = json.dumps(summary_of(reviewed), indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", errors="replace")


def summary_of(reviewed: Reviewed) -> dict[str, Any]:
    analysis, sign_off = reviewed.analysis, reviewed.sign_off
    info, summary = analysis.info, analysis.summary
    return {
        "version": reviewed.engines[0],
        "recomputed_by": list(reviewed.engines[1:]),
        "notice": NOT_A_DEVICE,
        "recording": {
            "name": info.name,
            "synthetic": info.is_synthetic,
            "rate_hz": float(info.rate_hz),
            "start_date": info.start_date and info.start_date.isoformat(),
            "start_clock": None if info.start_clock_s is None else clock_text(0, info, day=False),
            "gaps_s": [[rounded(start_s, 3), rounded(end_s, 3)] for start_s, end_s in info.gaps],
        },
        "patient": None if reviewed.is_anonymous else asdict(reviewed.patient),
        "settings": _settings(analysis.settings, are_defaults_known=reviewed.engines == (VERSION,)),
        **figures_of(analysis),
        "leads": [
            {
                "name": name,
                "analysed_s": rounded(lead.analysed_s),
                "unreadable_s": rounded(lead.unreadable_s),
                "burden_s": rounded(lead.burden_s) if summary.is_assessable and lead.analysed_s else None,
                "deflection": lead.deflection.value,
            }
            for name, lead in zip(info.lead_names, summary.leads, strict=True)
        ],
        "deflections": [lead.deflection.value for lead in summary.leads],
        "warnings": list(summary.warnings),
        "review": {
            "signed_off": sign_off and {"reader": sign_off.reader, "time": sign_off.when.isoformat()},
            "conclusion": reviewed.conclusion,
            "edits": [
                {"who": step.who, "time": step.when.isoformat(), "what": step.what} for step in reviewed.steps
            ],
            "notices": list(analysis.verdict_notices),
        },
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
        "lowest_hr_bpm": rounded(summary.lowest_hr_bpm),
        "mean_hr_bpm": rounded(summary.mean_hr_bpm),
        "highest_hr_bpm": rounded(summary.highest_hr_bpm),
    }


def _settings(settings: Settings, *, are_defaults_known: bool) -> dict[str, Any]:
    """Another release may have had other defaults, so its results list only the changed parameters."""
    defaults = (
        {each.name: each.default for each in parameters_of(settings.method)} if are_defaults_known else {}
    )
    return asdict(settings) | {"parameters": defaults | dict(settings.parameters)}
