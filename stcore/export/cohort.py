"""cohort.csv: a row for each input of a batch. Its columns are a stable API: a new one goes last."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stcore.export.csv_text import rounded, write_rows
from stcore.export.summary import figures_of, fitness_of
from stcore.files.whole_file import write_whole
from stcore.results.reviewed import Reviewed

COHORT_FILE = "cohort.csv"
_COLUMNS = (
    *("file", "folder", "status", "error", "method", "protocol", "leads", "duration_s", "analysed_s"),
    *("ischemic_episodes", "rate_related_episodes", "burden_s", "worst_depression_uv", "worst_elevation_uv"),
    *("pattern", "beats", "lowest_hr_bpm", "mean_hr_bpm", "highest_hr_bpm"),
    *("edits", "signed_off", "warnings", "concerns", "qrs_ms", "paced_percent"),
)


def cohort_row(reviewed: Reviewed) -> dict[str, Any]:
    analysis = reviewed.analysis
    peaks_uv = [episode.extremum_uv for episode in analysis.episodes if episode.counts_as_ischemic]
    fitness = fitness_of(analysis.summary)
    return {
        **figures_of(analysis),
        **(fitness | {"concerns": "; ".join(fitness["concerns"])} if fitness else {}),
        "status": "ok" if analysis.summary.is_assessable else "not assessable",
        "method": analysis.settings.method,
        "protocol": analysis.settings.protocol,
        "leads": len(analysis.info.lead_names),
        "worst_depression_uv": rounded(min((peak for peak in peaks_uv if peak < 0), default=None)),
        "worst_elevation_uv": rounded(max((peak for peak in peaks_uv if peak > 0), default=None)),
        "edits": len(reviewed.steps),
        "signed_off": int(reviewed.sign_off is not None),
        "warnings": " ".join(reviewed.warnings),
    }


def write_cohort(folder: Path, rows: Iterable[Mapping[str, Any]], sources: Iterable[Path] = ()) -> None:
    with write_whole(folder / COHORT_FILE, sources) as temporary:
        write_rows(temporary, _COLUMNS, ([row.get(name) for name in _COLUMNS] for row in rows))
