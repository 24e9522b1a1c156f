"""Which channels are ECG leads, and in what unit: by the file's word, the signal, and the user's answers."""

import re
from enum import Enum, auto

from stcore.recording import limits
from stcore.recording.base import ImportOptions, NeedsAnswerError
from stcore.recording.ecg_probe import Glance, beat_together, glance_at
from stcore.recording.leads import Leads, channel_names
from stcore.recording.source import Channel, Source
from stcore.recording.text import quote
from stcore.recording.units import is_other_quantity, microvolts_in

# Real complexes lie between 50 µV and 10 mV, and a wrong unit is wrong a thousandfold.
SMALLEST_QRS_UV = 10
LARGEST_QRS_UV = 40_000

_ECG_NAME = re.compile(
    r"e[ck]g|\b(?:lead|ableitung|deriv\w*)\b"
    r"|^(?:mod\W?|ml ?|d ?)?(?:i{1,3}|a ?v[rlf]|v ?\d?r?|v[xyz])(?:$|[^a-z])"
    r"|^(?:ml|mv|mcl|cm|cc|cs|cb|d) ?\d$|^(?:mcl|e-?s|a-?s|a-?i)$"
)
_OTHER_NAME = re.compile(
    r"resp|breath|thora[xc]|abdo|flow|snor|nasal|pleth|ppg|s[ap]o2|co2|pulse|press|accel|gyro|magnet|temper"
    r"|e[eom]g|imped|event|marker|status|trigger|annot|batter|quality|activity|position|motion|dummy|counter"
    r"|lead ?off|heart ?rate|pace|sound"
    r"|\b(?:acc ?[xyz]?|abp|art|n?i?bp|cvp|pap|icp|hrv?|rri?|ibi|eda|gsr|pcg|edr|temp|bpm|mark|sync|label"
    r"|rate|r?peaks?|index|sample|seq|packet|id|fp[12z]|[fcpo]z|[fo]\d|t[3-8]|[cp][34] ?-\w+)\b"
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
        # "EEG EKG1-Ref" or "Thorax ECG" may be a lead all the same: its signal will tell.
        return _Kind.UNKNOWN if re.search(r"e[ck]g", name) and microvolts_in(channel.unit) else _Kind.OTHER
    if _ECG_NAME.search(name):
        return _Kind.OTHER if re.fullmatch(r"bpm|ms|s|%|k?ohms?|mmhg", channel.unit.lower()) else _Kind.ECG
    return _Kind.OTHER if is_other_quantity(channel.unit) else _Kind.UNKNOWN


def unusable_because(channel: Channel) -> str:
    """Say why a channel cannot be a lead whatever it holds; empty if it can."""
    if channel.fault:
        return channel.fault
    if not (1e-15 < abs(channel.step) < 1e12 and abs(channel.zero) < 1e12):
        return "its gain or baseline is out of all range"
    if channel.rate_hz and not limits.is_usable_rate(channel.rate_hz):
        return f"its rate of {channel.rate_hz:g} Hz is {limits.OUTSIDE_RATES}"
    return ""


def likely_leads(source: Source) -> list[int]:
    """Return the channels named as ECG and those that beat with them, or else all that could be ECG."""
    kinds = [_kind(channel) for channel in source.channels]
    named = [index for index, kind in enumerate(kinds) if kind is _Kind.ECG]
    unknown = [index for index, kind in enumerate(kinds) if kind is _Kind.UNKNOWN]
    if not unknown or not source.channels[0].rate_hz or len(named + unknown) > limits.MOST_LEADS:
        return named or unknown
    glances = glance_at(source, named + unknown)
    if not named:
        return [index for index in unknown if not glances[index].is_slow] or unknown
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
    return f"{float(f'{size_uv / scale:.3g}'):,g} {unit}"


def _scales(source: Source, indices: list[int], unit: str | None) -> tuple[dict[int, float], list[str]]:
    """Return the µV in one unit of each lead, and warnings.

    The user's unit stands in only where the file's is missing or absurd, so one answer can serve a batch.
    """
    names, glances = channel_names(source), glance_at(source, indices)
    scales = {index: scale for index in indices if (scale := microvolts_in(source.channels[index].unit))}
    doubted, warnings = _doubted(glances, scales), []
    if answer := microvolts_in(unit or ""):
        answered = {index: answer for index in indices if index not in scales or index in doubted}
        scales, doubted = scales | answered, _doubted(glances, answered)
        if answered:
            warnings.append(
                f"The unit of {_listing([names[at] for at in answered])} was given by the user: {unit}."
            )
        if kept := [names[index] for index in indices if scales[index] != answer]:
            warnings.append(f"The unit {unit} was not applied to {_listing(kept)}: the file's own unit fits.")
    if doubted:
        lead = doubted[0]
        size = size_text(glances[lead].size * scales[lead])
        cause = (
            f"read in {unit or source.channels[lead].unit}, the QRS of {names[lead]} would be about {size}"
        )
        raise NeedsAnswerError(source.path, f"{cause}, which is not plausible", ("unit",))
    return {index: scales[index] for index in indices}, warnings


def check_answers(source: Source, options: ImportOptions) -> tuple[list[int], list[str]]:
    """Return the leads and warnings about them, or raise `NeedsAnswerError` with all that is missing."""
    indices, warnings = _choose(source, options)
    if options.unit and not microvolts_in(options.unit):
        raise NeedsAnswerError(source.path, f"{quote(options.unit)} is not a unit of voltage", ("unit",))
    names, missing = channel_names(source), {}
    if not source.channels[indices[0]].rate_hz:
        missing["rate"] = source.why_no_rate
    unitless = [names[index] for index in indices if not microvolts_in(source.channels[index].unit)]
    if unitless and not options.unit:
        missing["unit"] = f"no unit of voltage is stated for {_listing(unitless)}"
    if missing:
        raise NeedsAnswerError(source.path, ", and ".join(missing.values()), tuple(missing))
    return indices, warnings


def settle(source: Source, options: ImportOptions) -> Leads:
    """Make a recording of a source's ECG leads, or raise `NeedsAnswerError`."""
    indices, warnings = check_answers(source, options)
    scales, unit_warnings = _scales(source, indices, options.unit)
    rate_hz = max(source.channels[index].rate_hz for index in indices)
    if options.rate_hz and abs(options.rate_hz - rate_hz) > 1e-6 * rate_hz:
        warnings.append(
            f"The rate of {options.rate_hz:g} Hz was not applied: the file's own is {rate_hz:g} Hz."
        )
    return Leads(source, scales, warnings + unit_warnings)
