"""cohort.csv: a row for each input of a batch. Its columns are a stable API: a new one goes last."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stcore.export.csv_text import rounded, write_rows
from stcore.export.summary import figures_of, fitness_of
from stcore.files.whole_file import write_whole
from stcore.results import Analysis, Status
from stcore.results.groups import group_episodes, worst_episode
from stcore.results.reviewed import Reviewed
from stcore.results.rhythm import worst_flags

COHORT_FILE = "cohort.csv"
_COLUMNS = (
    *("file", "folder", "status", "error", "method", "protocol", "leads", "duration_s", "analysed_s"),
    *("ischemic_episodes", "rate_related_episodes", "burden_s", "worst_depression_uv", "worst_elevation_uv"),
    *("pattern", "beats", "lowest_hr_bpm", "mean_hr_bpm", "highest_hr_bpm"),
    *("edits", "signed_off", "warnings", "concerns", "qrs_ms", "paced_percent"),
    *("rhythm_flags", "rhythm", "positional_changes", "faults"),
)


def cohort_row(reviewed: Reviewed) -> dict[str, Any]:
    analysis = reviewed.analysis
    flags, changes = analysis.rhythm_flags, analysis.positional_changes
    fitness = fitness_of(analysis)
    return {
        **figures_of(analysis),
        **(fitness | {"concerns": "; ".join(fitness["concerns"])} if fitness else {}),
        "status": "ok" if analysis.summary.is_assessable else "not assessable",
        "method": analysis.settings.method,
        "protocol": analysis.settings.protocol,
        "leads": len(analysis.info.lead_names),
        "worst_depression_uv": _worst_uv(analysis, "depression"),
        "worst_elevation_uv": _worst_uv(analysis, "elevation"),
        "edits": len(reviewed.steps),
        "signed_off": int(reviewed.sign_off is not None),
        "warnings": " ".join(reviewed.warnings),
        "rhythm_flags": None if flags is None else sum(flag.status != Status.REJECTED for flag in flags),
        "rhythm": "; ".join(flag.text for flag in worst_flags(flags or ())),
        "positional_changes": None if changes is None else len(group_episodes(changes)),
        "faults": "; ".join(dict.fromkeys(fault.reason for fault in analysis.faults or ())),
    }


def _worst_uv(analysis: Analysis, change: str) -> float | None:
    worst = worst_episode(analysis.episodes, change)
    return rounded(worst.extremum_uv) if worst else None


def write_cohort(folder: Path, rows: Iterable[Mapping[str, Any]], sources: Iterable[Path] = ()) -> None:
    with write_whole(folder / COHORT_FILE, sources) as temporary:
        write_rows(temporary, _COLUMNS, rows)
