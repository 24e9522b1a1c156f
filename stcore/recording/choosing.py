"""Which channels are ECG leads, and in what unit: by the file's word, the signal, and the user's answers."""

import re
from enum import Enum, auto

from stcore.recording import limits
from stcore.recording.base import ImportOptions, NeedsAnswerError, Recording
from stcore.recording.glance import Glance, beat_together, glance_at
from stcore.recording.leads import Leads, channel_names
from stcore.recording.source import Channel, Source
from stcore.recording.text import quote
from stcore.recording.units import is_other_quantity, microvolts_in

# Real complexes lie between 50 µV and 10 mV, and a wrong unit is wrong a thousandfold.
SMALLEST_QRS_UV = 10
LARGEST_QRS_UV = 40_000

_ECG_NAME = re.compile(
    r"e[ck]g|\b(?:lead|ableitung|deriv\w*)\b|^(?:mod\W?|ml ?|d ?)?(?:i{1,3}|a ?v[rlf]|v ?\d?r?|v[xyz])(?:$|[^a-z])"
    r"|^(?:ml|mv|mcl|cm|cc|cs|cb|d) ?\d$|^mcl$|^(?:e-?s|a-?s|a-?i)$"
)
_OTHER_NAME = re.compile(
    r"resp|breath|thora[xc]|abdo|flow|snor|nasal|pleth|ppg|s[ap]o2|co2|pulse|press|accel|gyro|magnet|temp\b|temper"
    r"|e[eom]g|imped|event|marker|status|trigger|annot|batter|quality|activity|position|motion|dummy|counter"
    r"|lead ?off|heart ?rate|pace|sound|\b(?:acc ?[xyz]?|abp|art|n?i?bp|cvp|pap|icp|hrv?|rri?|ibi|eda|gsr|pcg|edr"
    r"|bpm|mark|sync|label|index|sample|seq|packet|id|fp[12z]|[fcpo]z|[fo]\d|t[3-8]|[cp][34] ?-\w+)\b"
)


class _Kind(Enum):
    ECG = auto()
    UNKNOWN = auto()
    OTHER = auto()


def _kind(channel: Channel) -> _Kind:
    name = channel.name.lower().replace("_", " ")
    if unusable_because(channel):
        return _Kind.OTHER
    if channel.is_ecg:
        return _Kind.ECG
    if _OTHER_NAME.search(name):
        return _Kind.OTHER
    if _ECG_NAME.search(name):
        return _Kind.OTHER if re.fullmatch(r"bpm|ms|s|%|k?ohms?|mmhg", channel.unit.lower()) else _Kind.ECG
    return _Kind.OTHER if is_other_quantity(channel.unit) else _Kind.UNKNOWN


def unusable_because(channel: Channel) -> str:
    """Say why a channel cannot be a lead whatever it holds; empty if it can."""
    if channel.fault or not channel.rate_hz or limits.is_usable_rate(channel.rate_hz):
        return channel.fault
    return (
        f"its rate of {channel.rate_hz:g} Hz is outside the limits of "
        f"{limits.LOWEST_RATE_HZ} to {limits.HIGHEST_RATE_HZ:,} Hz"
    )


def likely_leads(source: Source) -> list[int]:
    """Return the channels named as ECG and those that beat with them, or else all that could be ECG."""
    kinds = [_kind(channel) for channel in source.channels]
    named = [index for index, kind in enumerate(kinds) if kind is _Kind.ECG]
    unknown = [index for index, kind in enumerate(kinds) if kind is _Kind.UNKNOWN]
    if not named or not unknown or not source.channels[0].rate_hz or len(named + unknown) > limits.MOST_LEADS:
        return named or unknown
    glances = glance_at(source, named + unknown)
    alike = [
        index for index in unknown if any(beat_together(glances[index], glances[lead]) for lead in named)
    ]
    return sorted(named + alike)


def _listing(names: list[str]) -> str:
    shown = ", ".join(name[:40] for name in names[:8])
    return shown if len(names) <= 8 else f"{shown} and {len(names) - 8} more"


def asked_leads(source: Source, wanted: tuple[str, ...]) -> list[int]:
    """Find channels by name, or else by number from 0."""
    names, indices = channel_names(source), []
    for text in (text.strip() for text in wanted):
        found = [index for index, name in enumerate(names) if name == text]
        found = found or [index for index, name in enumerate(names) if name.casefold() == text.casefold()]
        found = found or [index for index, channel in enumerate(source.channels) if channel.name == text]
        found = found or [index for index in range(len(names)) if str(index) == text]
        if not found:
            cause = f"has no channel {quote(text)}; its channels are {_listing(names)}"
            raise NeedsAnswerError(source.path, cause, ("leads",))
        if reason := unusable_because(source.channels[found[0]]):
            raise NeedsAnswerError(source.path, f"{names[found[0]]} cannot be analysed: {reason}", ("leads",))
        indices += found
    return list(dict.fromkeys(indices))


def _choose(source: Source, options: ImportOptions) -> tuple[list[int], list[str]]:
    names = channel_names(source)
    reasons = [unusable_because(channel) for channel in source.channels]
    if all(reasons):
        raise limits.FormatError(f"has no channel that can be analysed ({names[0]}: {reasons[0]})")
    indices = asked_leads(source, options.leads) if options.leads else likely_leads(source)
    if not indices:
        cause = f"none of its channels looks like an ECG lead ({_listing(names)})"
        raise NeedsAnswerError(source.path, cause, ("leads",))
    if len(indices) > limits.MOST_LEADS:
        cause = f"{len(indices)} channels are too many; the limit is {limits.MOST_LEADS} leads"
        raise NeedsAnswerError(source.path, cause, ("leads",))
    left = [index for index in range(len(names)) if index not in indices]
    broken = [index for index in left if reasons[index] and _ECG_NAME.search(names[index].lower())]
    warnings = [f"Channel {names[index]} was left out: {reasons[index]}." for index in broken]
    if others := [names[index] for index in left if index not in broken]:
        warnings.append(
            f"Channels left out {'by choice' if options.leads else 'as not ECG'}: {_listing(others)}."
        )
    return indices, warnings


def _is_absurd(glance: Glance, scale: float) -> bool:
    return glance.has_beats and not SMALLEST_QRS_UV <= glance.size * scale <= LARGEST_QRS_UV


def _doubted(glances: dict[int, Glance], scales: dict[int, float]) -> list[int]:
    """Return the leads whose unit cannot be right. A dead or noisy lead goes with the others of its unit."""
    doubted = []
    for scale in set(scales.values()):
        group = [index for index in scales if scales[index] == scale]
        absurd = [index for index in group if _is_absurd(glances[index], scale)]
        sizes = [glances[index].size * scale for index in group if glances[index].size]
        is_vouched = any(glances[index].has_beats and index not in absurd for index in group)
        is_huge = bool(sizes) and min(sizes) > LARGEST_QRS_UV
        doubted += group if (absurd or is_huge) and not is_vouched else absurd
    return sorted(doubted, key=lambda index: (not glances[index].has_beats, index))


def size_text(size_uv: float) -> str:
    scale, unit = (1e6, "V") if size_uv >= 999_500 else (1e3, "mV") if size_uv >= 999.5 else (1, "µV")
    return f"{size_uv / scale:.3g} {unit}"


def _scales(source: Source, indices: list[int], unit: str | None) -> tuple[dict[int, float], list[str]]:
    """Return the µV in one unit of each lead. The user's unit fills in where the file's is missing or absurd."""
    names, glances = channel_names(source), glance_at(source, indices)
    scales = {index: scale for index in indices if (scale := microvolts_in(source.channels[index].unit))}
    doubted = _doubted(glances, scales)
    open_ = [index for index in indices if index not in scales or index in doubted]
    answer = microvolts_in(unit or "")
    if unit and answer is None:
        raise NeedsAnswerError(source.path, f"{quote(unit)} is not a unit of voltage", ("unit",))
    if answer is None and not doubted and open_:
        cause = f"states no unit of voltage for {_listing([names[index] for index in open_])}"
        raise NeedsAnswerError(source.path, cause, ("unit",))
    if answer is not None:
        scales |= dict.fromkeys(open_, answer)
        doubted = _doubted(glances, {index: answer for index in open_})
    if doubted:
        lead = doubted[0]
        size = size_text(glances[lead].size * scales[lead])
        cause = (
            f"read in {unit or source.channels[lead].unit}, the QRS of {names[lead]} would be about {size}"
        )
        raise NeedsAnswerError(source.path, f"{cause}, which no ECG is", ("unit",))
    warnings = (
        [f"The unit of {_listing([names[at] for at in open_])} was given by the user as {unit}."]
        if open_
        else []
    )
    if kept := [names[index] for index in indices if answer and scales[index] != answer]:
        warnings.append(
            f"The unit {unit} was not applied to {_listing(kept)}: the file's own unit fits the signal."
        )
    return {index: scales[index] for index in indices}, warnings


def settle(source: Source, options: ImportOptions) -> Recording:
    """Make a recording of a source's ECG leads, or raise `NeedsAnswerError`."""
    indices, warnings = _choose(source, options)
    channels = [source.channels[index] for index in indices]
    rate_hz = max(channel.rate_hz for channel in channels)
    if not rate_hz:
        if options.unit or all(microvolts_in(channel.unit) for channel in channels):
            raise NeedsAnswerError(source.path, source.why_no_rate, ("rate",))
        raise NeedsAnswerError(source.path, f"{source.why_no_rate}, and states no unit", ("rate", "unit"))
    limits.check_duration(channels[0].sample_count / channels[0].rate_hz)
    scales, unit_warnings = _scales(source, indices, options.unit)
    if options.rate_hz and abs(options.rate_hz - rate_hz) > 1e-6 * rate_hz:
        warnings.append(
            f"The rate of {options.rate_hz:g} Hz was not applied: the file's own is {rate_hz:g} Hz."
        )
    return Leads(source, scales, warnings + unit_warnings)
