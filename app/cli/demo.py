"""isoline demo: the window on a synthetic Holter, or with no display its report and a screenshot."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .messages import one_line


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="open no window; write the report and a screenshot into this folder",
    )


def run(arguments: Namespace) -> int:
    from ..demo import demo_recording
    from ..window.launch import has_display, run_window

    path = demo_recording()
    if arguments.out is None and has_display():
        return run_window(path)
    folder = (arguments.out or path.parent).absolute()
    report, screenshot = folder / f"{path.stem}-report.pdf", folder / f"{path.stem}-window.png"
    if arguments.out is None:
        print("There is no display, so the demo goes to files.")
    print("Analysing a synthetic 24-hour Holter. A first run also compiles the engine.", flush=True)
    _write_files(path, report, screenshot)
    print(one_line(f"Report:     {report}"), one_line(f"Screenshot: {screenshot}"), sep="\n")
    return 0


def _write_files(path: Path, report: Path, screenshot: Path) -> None:
    from stcore.study.open_study import OpenStudy

    from ..report.document import Report
    from ..report.options import ReportOptions
    from ..report.output import write_pdf
    from ..window.launch import save_screenshot

    # The window starts Qt and makes the study, and the report uses both.
    save_screenshot(path, screenshot)
    with OpenStudy.open(path) as study:
        reviewed = study.reviewed()
        write_pdf(
            Report(reviewed, study.report_ecg(reviewed), ReportOptions()), report, sources=study.sources
        )
