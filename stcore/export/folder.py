"""All the files of one analysis, in one folder."""

import re
from collections.abc import Iterable
from pathlib import Path

from stcore.export import tables
from stcore.export.summary import write_summary
from stcore.export.wfdb_files import write_annotations
from stcore.export.whole_file import refuse_to_replace, write_together
from stcore.results.reviewed import Reviewed


def export_results(reviewed: Reviewed, folder: Path, sources: Iterable[Path] = ()) -> list[Path]:
    """Write the files, all or none, and return them. None may take the place of one of the `sources`."""
    analysis = reviewed.analysis
    writers = {
        "beats.csv": tables.write_beats,
        "trends.csv": tables.write_trends,
        "episodes.csv": tables.write_episodes,
        "shifts.csv": tables.write_shifts,
        f"{file_name(analysis.info.name)}.st": write_annotations,
    }
    paths = [folder / name for name in (*writers, "summary.json")]
    refuse_to_replace(paths, sources)
    with write_together(paths) as (*temporaries, summary):
        for write, temporary in zip(writers.values(), temporaries, strict=True):
            write(temporary, analysis)
        write_summary(summary, reviewed)
    return paths


def file_name(text: str) -> str:
    """Return a name that stays within its folder."""
    return re.sub(r"[/\\\x00-\x1f]|^\.*$", "_", text)
