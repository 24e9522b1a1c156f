"""A command's FILE, which may be a recording or a study."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING

from stcore.errors import IsolineError, StudyError

from .options import import_options_from, settings_from

if TYPE_CHECKING:
    from stcore.results.reviewed import Reviewed
    from stcore.runtime.job import Job
    from stcore.study.open_study import OpenStudy


@contextmanager
def read_input(
    path: Path, arguments: Namespace, job: "Job | None" = None, revision: int | None = None
) -> Iterator[tuple["OpenStudy", "Reviewed"]]:
    """Give the results that the shared options ask for. No study is made or changed.

    A study gives its results as reviewed, or with other settings a draft that keeps its edits.
    """
    from stcore.study.open_study import OpenStudy

    options = import_options_from(arguments)
    with OpenStudy.read(path, options, settings_from(arguments), job, revision=revision) as study:
        pairs = zip(astuple(options), astuple(study.import_options), strict=True)
        if any(given and given != kept for given, kept in pairs):
            raise StudyError(f"{path}: a study keeps its leads, rate and unit; give its recording instead")
        reviewed = study.preview(settings_from(arguments, study.analysis.settings), job)
        yield study, reviewed.anonymous() if arguments.anonymous else reviewed


def unused_study_notices(path: Path) -> tuple[str, ...]:
    """A recording is always analysed anew, which must not be mistaken for its review."""
    from stcore.study import locations

    with suppress(IsolineError, OSError):
        if not locations.is_study(path) and (study_path := locations.find_study(path)):
            return (f"This is a new analysis. For the reviewed results, give {study_path} as FILE.",)
    return ()
