"""`isoline parameters`: what --set can change."""

from argparse import ArgumentParser, Namespace

from .options import add_method_option


def add_arguments(parser: ArgumentParser) -> None:
    add_method_option(parser)


def run(arguments: Namespace) -> int:
    from stcore.methods.registry import parameters_of
    from stcore.results import Settings

    rows = [("name", "default", "limits", "unit", "meaning")]
    rows += [
        (item.name, f"{item.default:g}", f"{item.low:g} to {item.high:g}", item.unit, item.label)
        for item in parameters_of(arguments.method or Settings().method)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    return 0
