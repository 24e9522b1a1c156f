"""isoline report: the PDF of a recording or a study, with no display."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ..presentation.stationery import Paper
from ..report.options import ReportOptions, Section
from .inputs import read_input, unused_study_notices
from .messages import one_line
from .options import add_input_options, whole_number

_BRIEF = "brief"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a study")
    parser.add_argument("--out", type=Path, required=True, metavar="REPORT.pdf", help="the file to write")
    parser.add_argument(
        "--paper",
        type=str.lower,
        choices=[paper.name.lower() for paper in Paper],
        help="default: the clinic's, or a4",
    )
    parser.add_argument(
        "--st-unit", type=str.lower, choices=("uv", "mm"), help="default: the clinic's, or uv for µV"
    )
    parser.add_argument(
        "--revision", type=whole_number, metavar="N", help="print this signed revision of a study, from 1"
    )
    parser.add_argument(
        "--sections",
        type=_sections,
        default=frozenset(Section),
        metavar="LIST",
        help=f"what follows page one: none, {_BRIEF} (one page of the strips that matter most), "
        f"or some of {','.join(Section)} (default: all)",
    )
    add_input_options(parser)


def run(arguments: Namespace) -> int:
    from ..clinic import Clinic, stored_clinic
    from ..report.document import Report
    from ..report.output import start_without_display, write_pdf

    with read_input(arguments.file, arguments, revision=arguments.revision) as (study, reviewed):
        clinic = arguments.clinic or stored_clinic(reviewed) or Clinic()
        options = ReportOptions(
            paper=Paper[arguments.paper.upper()] if arguments.paper else clinic.paper or Paper.A4,
            sections=frozenset(section for section in Section if section in arguments.sections),
            is_brief=_BRIEF in arguments.sections,
            in_mm=arguments.st_unit == "mm" if arguments.st_unit else clinic.in_mm,
            letterhead=clinic.letterhead,
        )
        start_without_display()
        report = Report(reviewed, study.report_ecg(reviewed), options)
        write_pdf(report, arguments.out, sources=study.sources)
        notices = [*study.warnings, report.notice, *unused_study_notices(arguments.file)]
    for line in filter(None, [f"Report written to {arguments.out}", *notices]):
        print(one_line(line))
    return 0


def _sections(text: str) -> frozenset[str]:
    names = {name.strip().lower() for name in text.split(",")} - {"none", ""}
    if unknown := names - {*Section, _BRIEF}:
        known = ", ".join((_BRIEF, *Section))
        raise ArgumentTypeError(f"there is no section '{min(unknown)}'; choose from {known}")
    if _BRIEF in names and len(names) > 1:
        raise ArgumentTypeError(f"'{_BRIEF}' is a whole report of two pages, and takes no other section")
    return frozenset(names)
