"""`isoline evaluate`: score a method against the annotations in a folder of records."""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from ..presentation.failures import cause_of
from .messages import Progress, complain, one_line
from .options import add_jobs_option, add_settings_options, settings_from

if TYPE_CHECKING:
    from stcore.evaluate.records import RecordResult


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="WFDB records with their annotation files"
    )
    add_settings_options(parser, default_protocol="that of the annotations")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write every figure and count there")
    add_jobs_option(parser)
    parser.epilog = (
        "Episodes are scored by the protocol of the annotation file that is found: .stb and the European "
        ".atr are B, .sta is A and .stc is C. With --protocol, only files of that protocol count."
    )


def run(arguments: Namespace) -> int:
    from stcore.evaluate.records import annotated_records, evaluate_folder
    from stcore.evaluate.scorecard import Scorecard
    from stcore.files.whole_file import check_writable, refuse_to_replace, write_whole
    from stcore.runtime.job import Job, usable_cores

    settings = settings_from(arguments)
    if arguments.json:
        records = {header.stem for header in annotated_records(arguments.folder)}
        files = (
            path for path in arguments.folder.iterdir() if path.stem in records and path.suffix != ".json"
        )
        refuse_to_replace([arguments.json], files)
        check_writable(arguments.json.parent)
    with closing(Progress()) as progress:
        job = Job(
            lambda stage, share: progress.show(f"{stage} {share:.0%}"), arguments.jobs or usable_cores()
        )
        results = evaluate_folder(arguments.folder, settings, arguments.protocol, job)
    failed = [result for result in results if result.error]
    for result in failed:
        complain(_failure(result))
    if all(result.score.is_empty for result in results):
        complain(f"{arguments.folder}: {_why_nothing(len(failed) == len(results), arguments.protocol)}")
        return 1
    scorecard = Scorecard(settings, results, {result.path.stem: _failure(result) for result in failed})
    print("\n".join(map(one_line, scorecard.as_lines())))
    if arguments.json:
        with write_whole(arguments.json) as temporary:
            temporary.write_text(scorecard.as_json(), encoding="utf-8")
    return 1 if failed else 0


def _failure(result: "RecordResult") -> str:
    return cause_of(result.error, result.path) if result.error else ""


def _why_nothing(all_failed: bool, protocol: str | None) -> str:
    if all_failed:
        return (
            "nothing was scored: it has annotations, but no record whose signal and annotations can be read"
        )
    of_protocol = (
        f" by protocol {protocol}; leave out --protocol to use any that is there" if protocol else ""
    )
    return f"no usable annotations: no beats, J points or ST episodes are marked{of_protocol}"
