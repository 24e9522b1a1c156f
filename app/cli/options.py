"""The options that several commands share."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stcore.recording.base import ImportOptions
    from stcore.results import Settings


def add_method_option(parser: ArgumentParser) -> None:
    parser.add_argument("--method", metavar="M", help="isoline (the default), smrdel, jager or uchaipichat")


def add_settings_options(parser: ArgumentParser, default_protocol: str = "B") -> None:
    """Add --method, --protocol, --beats and --set. `settings_from` reads them."""
    add_method_option(parser)
    parser.add_argument(
        "--protocol",
        type=str.upper,
        choices=("A", "B", "C"),
        help=f"what counts as an episode (default: {default_protocol})",
    )
    parser.add_argument(
        "--beats",
        type=_extension,
        metavar="EXT",
        help="take the beats from the WFDB annotation file with this extension",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="change a parameter of the method; `isoline parameters` lists them",
    )


def add_import_options(parser: ArgumentParser) -> None:
    """Add --leads, --rate and --unit. `import_options_from` reads them."""
    parser.add_argument(
        "--leads",
        nargs="+",
        action="extend",
        metavar="LEAD",
        help="the channels to analyse, by name or by number from 0; put it after FILE",
    )
    parser.add_argument(
        "--rate", type=_positive, metavar="HZ", help="the sampling rate, if the file has none"
    )
    parser.add_argument(
        "--unit",
        metavar="U",
        help="V, mV, uV or a step such as 2.5uV, if the file's unit is missing or absurd",
    )


def add_anonymous_option(parser: ArgumentParser) -> None:
    parser.add_argument("--anonymous", action="store_true", help="leave out all that identifies the patient")


def add_jobs_option(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=_count, metavar="N", help="how many cores to use (default: all)")


def settings_from(arguments: Namespace, base: "Settings | None" = None) -> "Settings":
    """Return `base`, or the defaults, with the options that were given. They are not yet validated."""
    from stcore.results import Settings

    base = base or Settings()
    method = arguments.method or base.method
    kept = base.parameters if method == base.method else ()
    return replace(
        base,
        method=method,
        protocol=arguments.protocol or base.protocol,
        beats=arguments.beats or base.beats,
        parameters=tuple(sorted((dict(kept) | dict(arguments.set)).items())) if arguments.set else kept,
    )


def import_options_from(arguments: Namespace) -> "ImportOptions":
    from stcore.recording.base import ImportOptions

    leads = [name.strip() for word in arguments.leads or () for name in word.split(",") if name.strip()]
    return ImportOptions(arguments.unit, arguments.rate, tuple(leads) or None)


def _extension(text: str) -> str:
    if not re.fullmatch(r"\.?[^./\\]+", text):
        raise ArgumentTypeError(f"'{text}' is not an extension such as atr")
    return text.lstrip(".")


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"'{text}' is not a number")
    return value


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise ArgumentTypeError(f"'{text}' is not above 0")
    return value


def _count(text: str) -> int:
    if not (value := _positive(text)).is_integer():
        raise ArgumentTypeError(f"'{text}' is not a whole number")
    return int(value)


def _assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name.strip(), _number(value)
