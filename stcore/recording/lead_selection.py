"""Which channels are ECG leads: by the user's choice, or else by their names and what they hold."""

import re
from enum import Enum, auto

from stcore.recording import limits
from stcore.recording.base import NeedsAnswerError
from stcore.recording.ecg_probe import Content, Probe, agreement, probe_channels
from stcore.recording.origin import HEADER, Trust
from stcore.recording.source import Channel, Source
from stcore.recording.text import fold, listing, quote
from stcore.recording.units import is_other_quantity, microvolts_in

_MAX_PROBED = 64
# Two channels show the same beats in a window if their steepness correlates this well.
_SAME_BEATS = 0.6
# A channel of unknown name must agree with a named lead in most windows to join it. Where nothing speaks
# against a channel, a few are enough: a real lead can be noisy for most of the day.
_MOSTLY = 0.5
_SOMETIMES = 0.15

_ECG_NAME = re.compile(
    r"e[ck]g|\b(?:lead|ableitung|deriv\w*|afleiding|avledning|odprowadzenie)\b"
    r"|^(?:mod\W?|ml ?|d ?)?(?:i{1,3}|a ?v[rlf]|v ?\d?r?|v[xyz])(?:$|[^a-z])"
    r"|^(?:ml|mv|mcl|cm|cc|cs|cb|d) ?\d$|^(?:mcl|e-?s|a-?s|a-?i)$"
)
_OTHER_NAME = re.compile(
    r"resp|breath|thora[xc]|abdo|flow|snor|nasal|pleth|ppg|s[ap]o2|co2|pulse|press|accel|gyro|magnet|temper"
    r"|e[eom]g|imped|event|marker|status|trigger|annot|batter|quality|activity|position|motion|dummy|counter"
    r"|lead ?off|heart ?rate|pace|sound|digital|phase"
    r"|\b(?:acc ?[xyz]?|abp|art|n?i?bp|cvp|pap|icp|hrv?|rri?|ibi|eda|gsr|pcg|edr|temp|bpm|mark|sync|label"
    r"|rate|r?peaks?|index|seq|packet|id|fp[12z]|[fcpo]z|[fo]\d|t[3-8]|[cp][34] ?-\w+)\b"
)


class _Title(Enum):
    """What a channel's name and unit say it is."""

    ECG = auto()
    UNKNOWN = auto()
    OTHER = auto()


def _title(channel: Channel) -> _Title:
    name = fold(channel.name).replace("_", " ")
    if unusable_because(channel):
        return _Title.OTHER
    if channel.is_ecg:
        return _Title.ECG
    if _OTHER_NAME.search(name):
        # "EEG EKG1-Ref" or "Thorax ECG" may be a lead all the same: its signal will tell.
        return _Title.UNKNOWN if re.search(r"e[ck]g", name) and microvolts_in(channel.unit) else _Title.OTHER
    if _ECG_NAME.search(name):
        return (
            _Title.OTHER if re.fullmatch(r"bpm|ms|s|%|k?ohms?|mmhg|m?g", channel.unit.lower()) else _Title.ECG
        )
    return _Title.OTHER if is_other_quantity(channel.unit) else _Title.UNKNOWN


def unusable_because(channel: Channel) -> str:
    """Say why a channel cannot be a lead whatever it holds; empty if it can."""
    if channel.fault:
        return channel.fault
    if not (1e-15 < abs(channel.step) < 1e12 and abs(channel.zero) < 1e12):
        return "its gain or baseline is out of all range"
    if not limits.is_usable_rate(channel.rate_hz):
        return f"its rate of {channel.rate_hz:g} Hz is {limits.OUTSIDE_RATES}"
    return ""


def likely_leads(source: Source) -> list[int]:
    """Return the channels that are ECG by name and content. A lead that is off counts, to be reported."""
    titles = [_title(channel) for channel in source.channels]
    named = [index for index, title in enumerate(titles) if title is _Title.ECG]
    unknown = [index for index, title in enumerate(titles) if title is _Title.UNKNOWN]
    if len(named + unknown) > _MAX_PROBED:
        unknown = [] if named else unknown
    if len(named + unknown) > _MAX_PROBED or all(channel.is_ecg for channel in source.channels):
        return named or unknown
    probes = probe_channels(source, named + unknown)
    analogue = [index for index in named if probes[index].content is not Content.DIGITAL]
    others = [index for index in unknown if probes[index].content not in (Content.DIGITAL, Content.STEPS)]
    # "D1" is a lead in France, and an idle digital input elsewhere.
    if any(probes[index].content is not Content.FLAT for index in analogue):
        return _among_named(probes, analogue, others)
    if any(probes[index].has_beats for index in others):
        return _among_unnamed(source, probes, sorted(analogue + others))
    # Slow waves alone may be leads that wander. At an unknown rate, an ECG may look like anything.
    fallback = unknown if others == unknown or source.rate_origin.trust is Trust.UNKNOWN else []
    return named or [index for index in others if probes[index].content is not Content.SLOW] or fallback


def _beats_with(probes: dict[int, Probe], index: int, leads: list[int], share: float) -> bool:
    correlations = (agreement(probes[index], probes[lead]) for lead in leads)
    return any((each > _SAME_BEATS).sum() > share * len(each) for each in correlations)


def _among_named(probes: dict[int, Probe], named: list[int], unknown: list[int]) -> list[int]:
    beating = [index for index in named if probes[index].has_beats]
    slow = [index for index in named if beating and probes[index].content is Content.SLOW]
    kept = [index for index in named if index not in slow or _beats_with(probes, index, beating, _SOMETIMES)]
    alike = [at for at in unknown if probes[at].has_beats and _beats_with(probes, at, beating, _MOSTLY)]
    return sorted(kept + alike)


def _among_unnamed(source: Source, probes: dict[int, Probe], indices: list[int]) -> list[int]:
    """Take the largest set of channels that beat together; of equals, that with the sharpest beats."""

    def rank(index: int) -> tuple[int, float]:
        envelope = probes[index].envelope
        company = sum(_beats_with(probes, other, [index], _SOMETIMES) for other in beating)
        return company, float(envelope.max(axis=1).mean() / envelope.mean())

    def is_sibling(channel: Channel) -> bool:
        """A header that describes two channels alike vouches for both. A table gives all columns one unit."""
        descriptions = {
            (re.sub(r"\d", "", each.name), each.unit) for each in (channel, source.channels[best])
        }
        return channel.unit_origin is HEADER and len(descriptions) == 1

    beating = [index for index in indices if probes[index].has_beats]
    best = max(beating, key=rank)
    leads = [index for index in beating if _beats_with(probes, index, [best], _SOMETIMES)]
    return [
        index
        for index in indices
        if _beats_with(probes, index, leads, _SOMETIMES)
        or (is_sibling(source.channels[index]) and probes[index].content is not Content.SLOW)
    ]


def asked_leads(source: Source, wanted: tuple[str, ...]) -> list[int]:
    """Find channels by name, or else by number from 0."""
    names = source.channel_names()
    indices = []
    # The command line splits WFDB's default description at its comma.
    for text in re.sub(
        r"(?m)^(record .+)\n(signal \d+)$", r"\1, \2", "\n".join(map(str.strip, wanted))
    ).split("\n"):
        found = [index for index, name in enumerate(names) if name == text]
        found = found or [index for index, name in enumerate(names) if name.casefold() == text.casefold()]
        found = found or [at for at, channel in enumerate(source.channels) if channel.answers_to(text)]
        found = found or [index for index in range(len(names)) if str(index) == text]
        if not found:
            cause = f"has no channel {quote(text)}; its channels are {listing(names)}"
            raise NeedsAnswerError(source.path, cause, ("leads",))
        if reason := unusable_because(source.channels[found[0]]):
            raise NeedsAnswerError(source.path, f"{names[found[0]]} cannot be analysed: {reason}", ("leads",))
        indices += found
    return list(dict.fromkeys(indices))


def choose_leads(source: Source, wanted: tuple[str, ...] | None) -> tuple[list[int], list[str]]:
    """Return the leads, and warnings about the other channels."""
    names = source.channel_names()
    reasons = [unusable_because(channel) for channel in source.channels]
    if all(reasons):
        cause = f"has no channel that can be analysed ({names[0]}: {reasons[0]})"
        if limits.OUTSIDE_RATES in reasons[0]:
            raise NeedsAnswerError(source.path, cause, ("override",))
        raise limits.FormatError(cause)
    indices = asked_leads(source, wanted) if wanted else likely_leads(source)
    if not indices:
        cause = f"none of its channels looks like an ECG lead ({listing(names)})"
        raise NeedsAnswerError(source.path, cause, ("leads",))
    if len(indices) > limits.MAX_LEADS:
        cause = f"{len(indices)} channels are too many; the limit is {limits.MAX_LEADS} leads"
        raise NeedsAnswerError(source.path, cause, ("leads",))
    left = [index for index in range(len(names)) if index not in indices]
    broken = [index for index in left if reasons[index] and _ECG_NAME.search(fold(names[index]))]
    warnings = [f"Channel {names[index]} was left out: {reasons[index]}." for index in broken]
    if others := [names[index] for index in left if index not in broken]:
        warnings.append(f"Channels left out {'by choice' if wanted else 'as not ECG'}: {listing(others)}.")
    return indices, warnings
