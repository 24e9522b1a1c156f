"""The options that several commands share."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from stcore.errors import SettingsError

if TYPE_CHECKING:
    from stcore.recording.base import ImportOptions
    from stcore.results import Settings

    from ..clinic import Clinic

_PROTOCOLS = {"a": "A", "b": "B", "c": "C", "custom": "custom"}


def add_method_option(parser: ArgumentParser) -> None:
    parser.add_argument("--method", metavar="M", help="isoline (the default), smrdel, jager or uchaipichat")


def add_settings_options(parser: ArgumentParser, default_protocol: str = "B") -> None:
    """Add --method, --protocol, --beats and --set. `settings_from` reads them."""
    add_method_option(parser)
    parser.add_argument(
        "--protocol",
        type=lambda name: _PROTOCOLS.get(name.lower(), name),
        choices=_PROTOCOLS.values(),
        help=f"what counts as an episode; custom is the clinic's own criterion (default: {default_protocol})",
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
    parser.set_defaults(clinic=None)


def add_input_options(parser: ArgumentParser) -> None:
    """Add all that says how a recording or a study is read, analysed and named."""
    add_settings_options(parser)
    parser.add_argument(
        "--clinic",
        type=_clinic,
        metavar="FILE",
        help="the clinic's settings, as saved by the window; other options outrank them",
    )
    parser.add_argument(
        "--leads",
        nargs="+",
        action="extend",
        metavar="LEAD",
        help="the channels to analyse, by name or by number from 0; put it after FILE",
    )
    parser.add_argument(
        "--rate", type=_positive, metavar="HZ", help="the sampling rate, if the file states none"
    )
    parser.add_argument(
        "--unit",
        metavar="U",
        help="V, mV, uV or a step such as 2.5uV, if the file's unit is missing or absurd",
    )
    parser.add_argument(
        "--override",
        action="store_true",
        help="let --rate and --unit replace what the file states, where its header is wrong",
    )
    parser.add_argument("--anonymous", action="store_true", help="leave out all that identifies the patient")


def add_jobs_option(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=whole_number, metavar="N", help="how many cores to use (default: all)")


def settings_from(arguments: Namespace, base: "Settings | None" = None) -> "Settings":
    """Return `base`, else the clinic's settings, with the options given. They are not yet validated."""
    from ..clinic import Clinic, places_measuring_point

    clinic = arguments.clinic or Clinic()
    base = base or clinic.settings
    # A study keeps its own criterion, unless another is asked for by both options.
    if arguments.protocol and (arguments.protocol != base.protocol or arguments.clinic):
        base = clinic.with_protocol(base, arguments.protocol)
    method = arguments.method or base.method
    kept = base.parameters if method == base.method else ()
    sets_point = any(places_measuring_point(name) for name, _ in arguments.set)
    return replace(
        base,
        method=method,
        beats=arguments.beats or base.beats,
        parameters=tuple(sorted((dict(kept) | dict(arguments.set)).items())) if arguments.set else kept,
        measuring_point_ms=None if sets_point else base.measuring_point_ms,
    )


def import_options_from(arguments: Namespace) -> "ImportOptions":
    from stcore.recording.base import ImportOptions

    leads = [name.strip() for word in arguments.leads or () for name in word.split(",") if name.strip()]
    return ImportOptions(arguments.unit, arguments.rate, tuple(leads) or None, arguments.override)


def _clinic(text: str) -> "Clinic":
    from ..clinic import read_clinic

    try:
        return read_clinic(Path(text))
    except SettingsError as error:
        raise ArgumentTypeError(str(error)) from error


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


def whole_number(text: str) -> int:
    if not (value := _positive(text)).is_integer():
        raise ArgumentTypeError(f"'{text}' is not a whole number")
    return int(value)


def _assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name.strip(), _number(value)
