"""isoline report: the PDF of a recording or a study, with no display."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ..report.options import Paper, ReportOptions, Section
from .inputs import read_input, unused_study_notices
from .messages import one_line
from .options import add_anonymous_option, add_import_options, add_settings_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a study")
    parser.add_argument("--out", type=Path, required=True, metavar="REPORT.pdf", help="the file to write")
    parser.add_argument(
        "--paper",
        type=str.lower,
        choices=[paper.name.lower() for paper in Paper],
        default="a4",
        help="default: a4",
    )
    parser.add_argument(
        "--sections",
        type=_sections,
        default=frozenset(Section),
        metavar="LIST",
        help=f"what follows page one: none, or some of {','.join(Section)} (default: all)",
    )
    add_anonymous_option(parser)
    add_settings_options(parser)
    add_import_options(parser)


def run(arguments: Namespace) -> int:
    from stcore.export.whole_file import refuse_to_replace

    from ..report.document import Report
    from ..report.output import start_without_display, write_pdf

    with read_input(arguments.file, arguments) as (study, reviewed):
        refuse_to_replace([arguments.out], study.sources)
        start_without_display()
        averager = study.pipeline.averager(reviewed.analysis) if study.recording else None
        options = ReportOptions(Paper[arguments.paper.upper()], arguments.sections)
        report = Report(reviewed, study.recording, averager, options)
        write_pdf(report, arguments.out)
        notices = [*study.warnings, report.font_notice, *unused_study_notices(arguments.file)]
    for line in filter(None, [f"Report written to {arguments.out}", *notices]):
        print(one_line(line))
    return 0


def _sections(text: str) -> frozenset[Section]:
    names = {name.strip().lower() for name in text.split(",")} - {"none", ""}
    if unknown := names - set(Section):
        raise ArgumentTypeError(f"there is no section '{min(unknown)}'; choose from {', '.join(Section)}")
    return frozenset(map(Section, names))
