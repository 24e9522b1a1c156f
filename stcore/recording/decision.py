"""The one place where a file's rate, leads and units are decided.

What the file states comes first, then the user's answers, and only then a guess, which the signal must bear
out. With `override`, the user's answers come first.
"""

from dataclasses import dataclass, field

from stcore.recording import limits
from stcore.recording.base import ImportOptions, NeedsAnswerError
from stcore.recording.ecg_probe import Probe, probe_channels
from stcore.recording.lead_selection import choose_leads
from stcore.recording.origin import Origin, Trust
from stcore.recording.rhythm_probe import ORDINARY_BPM, POSSIBLE_BPM, probe_rhythm
from stcore.recording.source import Source
from stcore.recording.text import listing, quote
from stcore.recording.units import microvolts_in, size_text

# Real complexes lie between 50 µV and 10 mV, and a wrong unit is wrong a thousandfold.
POSSIBLE_QRS_UV = (10, 40_000)
# Where the file does not state the unit outright, the largest lead must be of an ordinary size.
ORDINARY_QRS_UV = (150, 8_000)

USER = Origin(Trust.STATED, "your answer")
_SAME_RATE = 1e-6


@dataclass
class Decision:
    # At the rate that was decided, with that rate's origin.
    source: Source
    # The µV in one unit of each chosen channel, in the order of the leads, and where each unit comes from.
    scales: dict[int, float] = field(default_factory=dict)
    unit_origins: dict[int, Origin] = field(default_factory=dict)
    # Which channels were left out, and what the user supplied.
    remarks: list[str] = field(default_factory=list)
    # Doubts about the rate or the unit, and answers that were not applied.
    cautions: list[str] = field(default_factory=list)
    overridden: list[str] = field(default_factory=list)


def decide(source: Source, options: ImportOptions) -> Decision:
    """Raises `NeedsAnswerError` if `options` must supply the unit, the rate or the leads."""
    decision = Decision(with_answered_rate(source, options))
    indices, decision.remarks = require_answers(decision.source, options)
    objection = _objection_to_rate(decision.source, indices)
    if objection and decision.source is source:
        if not options.rate_hz:
            cause = f"at the {source.rate_hz:.6g} Hz guessed from {source.rate_origin.text}, {objection}"
            raise NeedsAnswerError(source.path, f"{cause}, which is not plausible", ("rate",))
        decision.source = source.at_rate(options.rate_hz, USER)
        indices, decision.remarks = require_answers(decision.source, options)
        objection = _objection_to_rate(decision.source, indices)
    if objection:
        decision.cautions.append(f"At the given rate of {options.rate_hz:g} Hz {objection}: check the rate.")
    _report_rate(decision, source, options)
    _decide_units(decision, indices, options)
    if options.override and not (options.rate_hz or options.unit):
        decision.cautions.append("Nothing was overridden: no rate or unit was given.")
    return decision


def with_answered_rate(source: Source, options: ImportOptions) -> Source:
    """Return the source at the user's rate if that is to be used, or else as it is."""
    if options.rate_hz is None:
        return source
    if not limits.is_usable_rate(options.rate_hz):
        cause = f"a rate of {options.rate_hz:g} Hz is {limits.OUTSIDE_RATES}"
        raise NeedsAnswerError(source.path, cause, ("rate",))
    trust = source.rate_origin.trust
    is_confirmed = trust < Trust.STATED and _is_own_rate(source, options.rate_hz)
    is_used = options.override or trust <= Trust.GUESSED or is_confirmed
    return source.at_rate(options.rate_hz, USER) if is_used else source


def require_answers(source: Source, options: ImportOptions) -> tuple[list[int], list[str]]:
    """Return the leads and warnings about them, or raise `NeedsAnswerError` with all that is missing."""
    indices, warnings = choose_leads(source, options.leads)
    if options.unit and not microvolts_in(options.unit):
        raise NeedsAnswerError(source.path, f"{quote(options.unit)} is not a unit of voltage", ("unit",))
    names = source.channel_names()
    missing = {}
    if source.rate_origin.trust is Trust.UNKNOWN:
        missing["rate"] = source.rate_origin.text
    unitless = [names[index] for index in indices if not microvolts_in(source.channels[index].unit)]
    if unitless and not options.unit:
        missing["unit"] = f"no unit of voltage is stated for {listing(unitless)}"
    if missing:
        raise NeedsAnswerError(source.path, ", and ".join(missing.values()), tuple(missing))
    return indices, warnings


def _objection_to_rate(source: Source, indices: list[int]) -> str:
    """A rate that the file states stands, whatever the heart does."""
    origin = source.rate_origin
    rhythm = probe_rhythm(source, indices) if origin.trust < Trust.STATED or origin is USER else None
    return rhythm.objection(ORDINARY_BPM if origin.trust is Trust.GUESSED else POSSIBLE_BPM) if rhythm else ""


def _is_own_rate(source: Source, rate_hz: float) -> bool:
    return abs(rate_hz / source.rate_hz - 1) <= max(_SAME_RATE, source.rate_tolerance)


def _report_rate(decision: Decision, source: Source, options: ImportOptions) -> None:
    if warning := decision.source.rate_origin.warning:
        decision.cautions.append(warning)
    if not options.rate_hz or _is_own_rate(source, options.rate_hz):
        return
    given, own = f"{options.rate_hz:g} Hz", f"{source.rate_hz:g} Hz"
    if decision.source is source:
        decision.cautions.append(f"The rate of {given} was not applied: the file's own is {own}.")
    elif options.override and source.rate_origin.trust >= Trust.INFERRED:
        decision.overridden.append(f"The file's sampling rate of {own} was overridden by the user: {given}.")


def _decide_units(decision: Decision, indices: list[int], options: ImportOptions) -> None:
    """The user's unit yields to one that the file states and that fits, so one answer can serve a batch."""
    channels = decision.source.channels
    names = decision.source.channel_names()
    probes = probe_channels(decision.source, indices)
    own = {index: scale for index in indices if (scale := microvolts_in(channels[index].unit))}
    unsure = {index: own[index] for index in own if channels[index].unit_origin.trust < Trust.STATED}
    doubted = _impossible(probes, own) or _unusual(probes, unsure)
    answered = {}
    if answer := microvolts_in(options.unit or ""):
        trusted = [at for at in own if channels[at].unit_origin.trust > Trust.GUESSED and at not in doubted]
        answered = {index: answer for index in indices if options.override or index not in trusted}
        doubted = _impossible(probes, answered)
    decision.scales = {index: (own | answered)[index] for index in indices}
    decision.unit_origins = {at: USER if at in answered else channels[at].unit_origin for at in indices}
    if doubted:
        lead = doubted[0]
        size = size_text(probes[lead].size * decision.scales[lead])
        cause = (
            f"read in {options.unit or channels[lead].unit}, the QRS of {names[lead]} would be about {size}"
        )
        raise NeedsAnswerError(decision.source.path, f"{cause}, which is not plausible", ("unit",))

    replaced = [at for at in answered if options.override and own.get(at, answer) != answer]
    for unit in dict.fromkeys(channels[index].unit for index in replaced):
        decision.overridden.append(f"The file's unit, {unit}, was overridden by the user: {options.unit}.")
    if supplied := [names[index] for index in answered if not (options.override and index in own)]:
        decision.remarks.append(f"The unit of {listing(supplied)} was given by the user: {options.unit}.")
    if kept := [names[index] for index in indices if answer and decision.scales[index] != answer]:
        cause = "the file's own unit fits"
        decision.cautions.append(f"The unit {options.unit} was not applied to {listing(kept)}: {cause}.")


def _impossible(probes: dict[int, Probe], scales: dict[int, float]) -> list[int]:
    """Return the leads whose unit cannot be right. A dead or noisy lead goes with the others of its unit."""
    smallest_uv, largest_uv = POSSIBLE_QRS_UV
    doubted = []
    for scale in set(scales.values()):
        group = [index for index in scales if scales[index] == scale]
        beating = [index for index in group if probes[index].has_beats]
        absurd = [index for index in beating if not smallest_uv <= probes[index].size * scale <= largest_uv]
        sizes_uv = [probes[index].size * scale for index in group if probes[index].size]
        is_huge = bool(sizes_uv) and min(sizes_uv) > largest_uv
        doubted += group if (absurd or is_huge) and absurd == beating else absurd
    return sorted(doubted, key=lambda index: (not probes[index].has_beats, index))


def _unusual(probes: dict[int, Probe], scales: dict[int, float]) -> list[int]:
    """Return all of these leads, the largest first, if that one is not of an ordinary size."""
    sizes_uv = {
        index: probes[index].size * scale * probes[index].has_beats for index, scale in scales.items()
    }
    largest_uv = max(sizes_uv.values(), default=0)
    if not largest_uv or ORDINARY_QRS_UV[0] <= largest_uv <= ORDINARY_QRS_UV[1]:
        return []
    return sorted(scales, key=sizes_uv.__getitem__, reverse=True)
