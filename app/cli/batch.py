"""The work of `isoline analyze`: which input goes to which folder, and what is said of each."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from stcore.edits.wording import counted
from stcore.errors import RecordingError
from stcore.export.cohort import COHORT_FILE, cohort_row, write_cohort
from stcore.export.conclusion import rhythm_text, uncounted_phrases
from stcore.export.folder import export_results, file_name
from stcore.files.whole_file import check_writable, refuse_to_replace
from stcore.methods.registry import configure
from stcore.recording.folder_scan import find_recordings
from stcore.results import Analysis, Summary
from stcore.results.phrases import lasting_text, listed
from stcore.results.reviewed import ANONYMOUS_NAME
from stcore.runtime.job import CancelledError, Job
from stcore.study.locations import is_study

from ..presentation.cautions import cautions
from ..presentation.failures import cause_of
from ..presentation.wording import Wording
from .inputs import read_input, unused_study_notices
from .messages import Progress, complain, is_debugging, one_line
from .options import settings_from
from .workers import run_all


@dataclass(frozen=True)
class Task:
    path: Path
    folder: Path
    arguments: Namespace


@dataclass(frozen=True)
class Outcome:
    """Either why an input failed, or its row of cohort.csv and what to print of it."""

    error: str = ""
    row: dict[str, Any] = field(default_factory=dict)
    lines: tuple[str, ...] = ()


def run_batch(arguments: Namespace) -> int:
    out: Path = arguments.out
    paths = [path for given in arguments.files for path in _inputs_in(given)]
    # A study brings its own method, so --set cannot be checked until it is open.
    if arguments.method or (arguments.set and not any(map(is_study, paths))):
        configure(settings_from(arguments))
    check_writable(out)
    refuse_to_replace([out / COHORT_FILE], paths)
    names = _neutral_names(out) if arguments.anonymous else _distinct_names(paths)
    tasks = [Task(path, out / name, arguments) for path, name in zip(paths, names, strict=False)]
    outcomes: dict[int, Outcome] = {}

    def write_rows() -> None:
        write_cohort(out, (_row(task, outcomes.get(index)) for index, task in enumerate(tasks)), paths)

    # However the run ends, no earlier cohort.csv may be left to describe folders that were replaced.
    if is_batch := len(paths) > 1 or paths != arguments.files:
        write_rows()
    try:
        _analyse_all(tasks, arguments.jobs, outcomes)
    finally:
        has_failed = any(outcome.error for outcome in outcomes.values())
        # One file that failed leaves nothing behind.
        if is_batch or (not has_failed and tasks[0].folder.exists()):
            write_rows()
    return int(has_failed)


def analyse_one(task: Task, job: Job) -> Outcome:
    try:
        if task.path.is_dir():
            raise RecordingError(f"{task.path}: no recordings can be read in this folder")
        with read_input(task.path, task.arguments, job) as (study, reviewed):
            export_results(reviewed, task.folder, study.sources)
    except CancelledError:
        raise
    except Exception as error:
        if is_debugging():
            raise
        return Outcome(cause_of(error, task.path))
    summary = reviewed.analysis.summary
    warnings = tuple(dict.fromkeys((*study.warnings, *reviewed.warnings, *reviewed.analysis.verdict_notices)))
    warnings += unused_study_notices(task.path)
    lines = (
        f"{task.path}: {_finding(summary)} -> {task.folder}",
        *(f"  {text}" for text in _other_findings(reviewed.analysis)),
        *(f"  caution: {text}" for text in cautions(summary, Wording(reviewed.analysis.info))),
        *(f"  warning: {text}" for text in warnings),
    )
    return Outcome(row=cohort_row(reviewed), lines=lines)


def _analyse_all(tasks: list[Task], jobs: int | None, outcomes: dict[int, Outcome]) -> None:
    """Put each outcome into `outcomes` as it comes."""
    with closing(Progress()) as progress:

        def show(stage: str = "", fraction: float = 0) -> None:
            done = f"{len(outcomes)} of {len(tasks)} done  " if len(tasks) > 1 else ""
            progress.show(done + (f"{stage} {fraction:.0%}" if stage else ""))

        show()
        with closing(run_all(analyse_one, tasks, jobs, show)) as finished:
            for index, outcome in finished:
                died = (
                    f"{tasks[index].path}: the analysis was ended by the system, perhaps for lack of memory"
                )
                outcomes[index] = outcome = outcome or Outcome(died)
                progress.show("")
                if outcome.error:
                    complain(outcome.error)
                for line in outcome.lines:
                    print(one_line(line), flush=True)
                show()


def _inputs_in(path: Path) -> list[Path]:
    """A folder with no recordings, or none that can be listed, stays, to fail like any other bad input."""
    with suppress(RecordingError):
        if path.is_dir() and (found := find_recordings(path)):
            return found
    return [path]


def _distinct_names(paths: Sequence[Path]) -> Iterator[str]:
    """The second input with one stem gets "stem-2". Some file systems ignore case."""
    stems = [file_name(path.stem if path.exists() else path.name.removesuffix(".hea")) for path in paths]
    natural, taken = {stem.casefold() for stem in stems}, {COHORT_FILE}
    for stem in stems:
        name, number = stem, 1
        while name.casefold() in taken or (number > 1 and name.casefold() in natural):
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        yield name


def _neutral_names(out: Path) -> Iterator[str]:
    """A file's name often is the patient's. These say nothing, so they never take over an earlier folder."""
    return (name for number in count(1) if not (out / (name := f"{ANONYMOUS_NAME}-{number:03}")).exists())


def _row(task: Task, outcome: Outcome | None) -> dict[str, Any]:
    is_named = not task.arguments.anonymous
    row = {"file": str(task.path) if is_named else None}
    if outcome is None:
        return row | {"status": "interrupted"}
    if outcome.error:
        return row | {"status": "failed", "error": outcome.error if is_named else "withheld"}
    return row | outcome.row | {"folder": task.folder.name}


def _other_findings(analysis: Analysis) -> Iterator[str]:
    """Yield what page one of the report would add to the count of episodes."""
    if analysis.rhythm_flags is None or analysis.rhythm_flags:
        yield f"rhythm: {rhythm_text(analysis)}"
    if uncounted := uncounted_phrases(analysis):
        yield f"not counted: {listed(uncounted)}."


def _finding(summary: Summary) -> str:
    if not summary.is_assessable:
        return "too little could be analysed to look for episodes"
    burden = f", burden {lasting_text(summary.burden_s)}" if summary.ischemic_count else ""
    return counted(summary.ischemic_count, "ischemic episode") + burden
