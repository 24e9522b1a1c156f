"""The default method's search for shifts."""

from stcore.results import Measurements, Shift


def find_shifts(measured: Measurements) -> tuple[Shift, ...]:
    return ()
