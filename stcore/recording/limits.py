"""The most that a file may hold. Each limit is far above real use, and is checked before allocating."""

from stcore.errors import RecordingError

MAX_LEADS = 15
MAX_CHANNELS = 512
LOWEST_RATE_HZ = 40
HIGHEST_RATE_HZ = 32_768
OUTSIDE_RATES = f"outside the limits of {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ:,} Hz"
MAX_DAYS = 100
MAX_GAPS = 100_000
MAX_SEGMENTS = 20_000
MAX_HEADER_BYTES = 1 << 20
MAX_PREAMBLE_LINES = 2000
MAX_LINE_BYTES = 1 << 16
MAX_FRAME_SAMPLES = 1 << 20
MAX_ANNOTATION_BYTES = 1 << 27


class FormatError(RecordingError):
    """The cause alone. Whoever opened the file puts its name in front."""


def check_count(what: str, count: int, most: int) -> None:
    if count > most:
        raise FormatError(f"has {count:,} {what}; the limit is {most:,}")


def check_duration(duration_s: float) -> None:
    if not duration_s <= MAX_DAYS * 86_400:
        raise FormatError(f"spans {duration_s / 86_400:,.4g} days; the limit is {MAX_DAYS}")


def is_usable_rate(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ
