"""`isoline analyze`: recordings or studies in, a folder of results for each out."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .options import add_input_options, add_jobs_option


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a recording, a study or a folder of recordings"
    )
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="writes DIR/<file's stem>/")
    add_input_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    from .batch import run_batch

    return run_batch(arguments)
