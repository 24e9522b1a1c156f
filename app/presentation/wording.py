"""Times, levels and findings in words. What was not measured is a dash, never a zero."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from stcore.edits.wording import counted, signed
from stcore.episodes.detect import CUSTOM, PROTOCOLS, protocol_of
from stcore.export.conclusion import ischemic_count_text
from stcore.methods.registry import parameters_of
from stcore.methods.titles import METHOD_WORDS
from stcore.recording.base import DiaryEvent, RecordingInfo
from stcore.recording.clock import DAY_S, clock_text, day_number, duration_text, span_text
from stcore.results import Deflection, Episode, Evidence, Pattern, Settings, Shift, Status, Summary
from stcore.results.diary import EventFinding
from stcore.results.episodes import DOUBTFUL_CONFIDENCE, SLOPE_TERMS, SURE_CONFIDENCE
from stcore.results.faults import Fault, cautions_during
from stcore.results.groups import EpisodeGroup
from stcore.results.phrases import NOT_MEASURED, UV_PER_MM, figure, lasting_text, level_text, sentence_case

STATUS_SIGNS = {Status.AUTOMATIC: "", Status.CONFIRMED: "✓", Status.REJECTED: "✗", Status.ADDED: "+"}
# The least confidence that earns each word.
CONFIDENCE_WORDS = {"high": SURE_CONFIDENCE, "moderate": DOUBTFUL_CONFIDENCE, "low": 0.0}
_MICROVOLTS = re.compile(r"(\d[\d,]*(?:\.\d+)?)(\s)µV(?![²³/])")
_TICK_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 4, 6, 12)),
    *(DAY_S * days for days in (1, 2, 4, 7)),
)


def paper_text(speed_mm_per_s: float, gain_mm_per_mv: float) -> str:
    return f"{speed_mm_per_s:g} mm/s, {gain_mm_per_mv:g} mm/mV"


def size_text(size_uv: float, in_mm: bool = False) -> str:
    """Return a threshold as it was set: "100 µV" or "1 mm"."""
    return f"{size_uv / UV_PER_MM:g} mm" if in_mm else f"{size_uv:g} µV"


def protocol_text(name: str, in_mm: bool = False) -> str:
    """Return a protocol's name in a menu or a list."""
    if name == CUSTOM:
        return "Clinic's own criterion"
    return f"{name}: {size_text(PROTOCOLS[name].peak_uv, in_mm)}, {PROTOCOLS[name].hold_s:g} s"


def criterion_text(settings: Settings, in_mm: bool = False) -> str:
    """Return what counts as an episode, in a sentence that needs no knowledge of the protocols."""
    if settings.method == "uchaipichat":
        rule = {each.name: each.default for each in parameters_of(settings.method)}
        rule.update(settings.parameters)
        size = size_text(rule["episodes.threshold_uv"], in_mm)
        hold = duration_text(rule["episodes.hold_s"])
        return f"An ST level more than {size} from zero for more than {hold} without a break."
    protocol = protocol_of(settings)
    depression, elevation = (size_text(protocol.size_uv(sign), in_mm) for sign in (-1, 1))
    change = f"An ST deviation of at least {depression}"
    if depression != elevation:
        change = f"A depression of at least {depression} or an elevation of at least {elevation}"
    if leads := METHOD_WORDS[settings.method].leads:
        change += f", {leads},"
    hold = duration_text(protocol.hold_s)
    apart = duration_text(protocol.rest_s)
    text = f"{change} for at least {hold}; episodes are at least {apart} apart."
    if settings.protocol == CUSTOM and settings.criterion and settings.criterion.excludes_upsloping:
        text += " A depression must be horizontal or downsloping."
    return text


def confidence_text(confidence: float | None) -> str:
    """Return "high", "moderate" or "low", or a dash where the method gives none."""
    if confidence is None:
        return NOT_MEASURED
    return next(word for word, least in CONFIDENCE_WORDS.items() if confidence >= least)


def findings_text(summary: Summary, episodes: Iterable[Episode] = ()) -> str:
    """Return the result in a few words. Given the episodes, it calls the unconfirmed ones "likely"."""
    if not summary.is_assessable:
        return "episodes not assessable"
    text = "no ischemic episodes"
    if summary.ischemic_count:
        text = f"{ischemic_count_text(summary, episodes)}, {lasting_text(summary.burden_s)}"
    elif summary.fitness and summary.fitness.concerns:
        text = "no ischemic episodes found, ST reading limited"
    return text + (f" · {summary.rate_related_count} rate-related" if summary.rate_related_count else "")


def rates_text(evidence: Evidence) -> str:
    """Return "73 → 90 bpm at peak", with the fastest minute if that was faster."""
    text = f"{figure(evidence.onset_hr_bpm)} → {figure(evidence.peak_hr_bpm)} bpm at peak"
    is_faster = round(evidence.highest_hr_bpm or 0) > round(evidence.peak_hr_bpm or 0)
    return f"{text}, fastest minute {figure(evidence.highest_hr_bpm)}" if is_faster else text


def ventricular_text(evidence: Evidence) -> str:
    """Return "none", "3 beats" or "14 beats, 2 runs (longest 5 beats)"."""
    if not evidence.ventricular_beats:
        return NOT_MEASURED if evidence.ventricular_beats is None else "none"
    beats = counted(evidence.ventricular_beats, "beat")
    if not evidence.ventricular_runs:
        return beats
    longest = "longest " * (evidence.ventricular_runs > 1) + f"{evidence.longest_run_beats} beats"
    return f"{beats}, {counted(evidence.ventricular_runs, 'run')} ({longest})"


@dataclass(frozen=True)
class Wording:
    info: RecordingInfo
    in_mm: bool = False
    faults: tuple[Fault, ...] | None = None

    def doubts(self, lead: int, start_s: float, end_s: float) -> str:
        """Return why a lead's direction or size may be wrong then, as "polarity reversed"; else empty."""
        return ", ".join(cautions_during(self.faults, lead, start_s, end_s))

    @property
    def unit(self) -> str:
        return "mm" if self.in_mm else "µV"

    @property
    def axis_name(self) -> str:
        return "Elapsed time" if self.info.start_clock_s is None else "Clock time"

    def number(self, level_uv: float) -> str:
        return figure(level_uv / UV_PER_MM, 2, signed=True) if self.in_mm else figure(level_uv, signed=True)

    def level(self, level_uv: float | None) -> str:
        return level_text(level_uv, self.in_mm)

    def tick(self, level_uv: float) -> str:
        """Return a round value on an axis, with no needless zeros."""
        return signed(level_uv / UV_PER_MM, 2) if self.in_mm else signed(level_uv)

    def slope(self, slope_uv_per_s: float) -> str:
        if self.in_mm:
            return f"{figure(slope_uv_per_s / UV_PER_MM, signed=True)} mm/s"
        return f"{figure(slope_uv_per_s / 1000, 1, signed=True)} mV/s"

    def in_unit(self, text: str) -> str:
        """Return a sentence of the engine, which writes µV, in the chosen unit."""
        if not self.in_mm:
            return text
        return _MICROVOLTS.sub(lambda uv: f"{float(uv[1].replace(',', '')) / UV_PER_MM:g}{uv[2]}mm", text)

    def peak(self, peak_uv: float, duration_s: float) -> str:
        return f"peak {self.level(peak_uv)}, lasting {lasting_text(duration_s)}"

    def time(self, time_s: float, *, seconds: bool = True) -> str:
        return clock_text(time_s, self.info, seconds=seconds)

    def marked(self, times: str) -> str:
        """Mark a time or a span as elapsed if it is, for a place where no axis or column says so."""
        return f"{times} elapsed" if self.info.start_clock_s is None else times

    def span(self, start_s: float, end_s: float) -> str:
        return span_text(start_s, end_s, self.info)

    def entry_time(self, entry: DiaryEvent) -> str:
        return self.time(entry.time_s) if entry.end_s is None else self.span(entry.time_s, entry.end_s)

    def ticks(self, start_s: float, end_s: float, most: float) -> list[tuple[float, str]]:
        """Return at most so many round times of the clock, with their labels."""
        fitting = (step_s for step_s in _TICK_STEPS_S if (end_s - start_s) / step_s <= most)
        step_s = next(fitting, _TICK_STEPS_S[-1])
        zero_s = self.info.start_clock_s or 0
        steps = range(math.ceil((start_s + zero_s) / step_s), math.floor((end_s + zero_s) / step_s) + 1)
        # A label is made a moment after its tick, so that rounding cannot take a second off it.
        return [(n * step_s - zero_s, self._tick_label(n * step_s, step_s, zero_s - 0.001)) for n in steps]

    def _tick_label(self, clock_s: int, step_s: int, zero_s: float) -> str:
        info = self.info
        if info.start_clock_s is not None and info.duration_s > DAY_S and clock_s % DAY_S == 0:
            return f"Day {day_number(clock_s - zero_s, info)}"
        # Elapsed "0:10" could be read as ten seconds.
        seconds = step_s < 60 or info.start_clock_s is None
        return clock_text(clock_s - zero_s, info, seconds=seconds, day=False)

    def episode(self, episode: Episode) -> str:
        """Return one lead's episode in a line, with its verdict and any caution."""
        name = f"{sentence_case(EpisodeGroup((episode,)).kind_text)} {episode.change}"
        status = "" if episode.status == Status.AUTOMATIC else f", {episode.status}"
        doubts = self.doubts(episode.lead, episode.onset_s, episode.end_s)
        size = self.level(episode.extremum_uv) + (f" ({doubts})" if doubts else "")
        span = self.span(episode.onset_s, episode.end_s)
        return f"{name} in {self.info.lead_names[episode.lead]}{status}: {size}, {span}"

    def st_at(self, finding: EventFinding) -> str:
        """Return what the ST segment did at a diary entry."""
        if finding.lead is None:
            return "not measured"
        event, group = finding.event, EpisodeGroup(finding.episodes)
        found = f"{group.kind_text} {group.main.change}," if group.episodes else "no episode, at most"
        doubts = self.doubts(finding.lead, event.time_s, event.end_s or event.time_s)
        text = f"{found} {self.level(finding.deviation_uv)} in {self.short_lead(finding.lead)}"
        return f"{text} ({doubts})" if doubts else text

    def finding(self, finding: EventFinding) -> str:
        """Return what the rhythm, the ST segment and the rate did at a diary entry, in a short line."""
        st = "ST not measured" if finding.lead is None else self.st_at(finding)
        rates = " → ".join(figure(rate) for rate in (finding.earlier_hr_bpm, finding.hr_bpm) if rate)
        parts = [finding.rhythm, st] if finding.flags else [st, f"rhythm: {finding.rhythm}"]
        return sentence_case("; ".join(parts + [f"{rates} bpm"] * bool(finding.hr_bpm)))

    def shift(self, shift: Shift) -> str:
        steps = zip(self.info.lead_names, shift.step_uv, strict=True)
        sizes = ", ".join(f"{name} {self.level(step_uv)}" for name, step_uv in steps)
        manual = ", manual" if shift.is_manual else ""
        manual += f", {shift.status}" if shift.status in (Status.CONFIRMED, Status.REJECTED) else ""
        return f"{shift.kind.capitalize()} shift at {self.time(shift.time_s)}{manual}: {sizes}"

    def interval(self, length_s: float, rise_uv: float) -> str:
        """Return what calipers read, with the heart rate if the interval could be one between beats."""
        rate = f" ({60 / length_s:.0f} bpm)" if 0.2 <= length_s <= 3 else ""
        return f"{1000 * length_s:.0f} ms{rate}, {self.level(rise_uv)}"

    @property
    def widest_time(self) -> str:
        return "".join("0" if letter.isdigit() else letter for letter in self.time(self.info.duration_s))

    def short_lead(self, lead: int, most_letters: int = 8) -> str:
        """Long names, such as "ECG Channel 1", tend to differ at their ends."""
        name = self.info.lead_names[lead]
        return name if len(name) <= most_letters else f"{name[:3]}…{name[-4:]}"

    def evidence(self, episode: Episode, group: EpisodeGroup | None = None) -> list[tuple[str, str]]:
        """Return the figures of one lead's `episode` as names and values, and those of its whole `group`."""
        group = group or EpisodeGroup((episode,))
        evidence = episode.evidence
        lead = f" in {self.short_lead(episode.lead)}" if len(group.episodes) > 1 else ""
        lasting = lasting_text(group.duration_s)
        if lasting_text(episode.duration_s) != lasting:
            lasting += f" in all, {lasting_text(episode.duration_s)}{lead}"
        slope = NOT_MEASURED
        if evidence.slope_uv_per_s is not None:
            slope = f"{SLOPE_TERMS[evidence.slope]}, {self.slope(evidence.slope_uv_per_s)}"
        change = evidence.qrs_change_percent
        return [
            (f"Peak{lead}", self.deviation(episode.extremum_uv, evidence.level_uv)),
            ("Lasting", lasting),
            *([("Confidence", confidence_text(group.confidence))] * (group.confidence is not None)),
            ("Slope", slope),
            ("Heart rate", rates_text(evidence)),
            ("QRS change", NOT_MEASURED if change is None else f"{figure(change)} %"),
            ("T change", self.level(evidence.t_change_uv)),
            ("Ventricular", ventricular_text(evidence)),
            ("Noise", self.level(evidence.noise_uv).replace("+", "±")),
        ]

    def deviation(self, deviation_uv: float | None, level_uv: float | None) -> str:
        """Return "−250 µV, to an ST level of −310 µV"."""
        return self.level(deviation_uv) + (
            "" if level_uv is None else f", to an ST level of {self.level(level_uv)}"
        )

    def pattern(self, summary: Summary) -> str:
        if not summary.is_assessable:
            return "Too little was measured to look for episodes."
        if summary.pattern in (Pattern.PMA, Pattern.CAD):
            return f"{summary.pattern.in_words}."
        return "No lead changes in one direction only."

    def overall(self, summary: Summary, episodes: Iterable[Episode] = ()) -> list[tuple[str, str]]:
        """Return the figures of the whole recording, as names and values."""
        leads = list(zip(self.info.lead_names, summary.leads, strict=True))
        lowest, mean, highest = map(
            figure, (summary.lowest_hr_bpm, summary.mean_hr_bpm, summary.highest_hr_bpm)
        )
        unreadable = (
            f"{name} {duration_text(lead.unreadable_s)}" for name, lead in leads if lead.unreadable_s >= 1
        )
        deflected = (
            f"{name} {lead.deflection}" for name, lead in leads if lead.deflection != Deflection.NONE
        )
        resting = ", ".join(f"{name} {self.level(lead.resting_st_uv)}" for name, lead in leads)
        findings = [
            ("Episodes", findings_text(summary, episodes)),
            ("Deflections", ", ".join(deflected) or "none"),
        ]
        return [
            *(findings if summary.is_assessable else ()),
            ("Resting ST level", resting),
            (
                "Heart rate",
                f"{lowest} to {highest} bpm by the minute, mean {mean}"
                if summary.mean_hr_bpm
                else NOT_MEASURED,
            ),
            ("Analysed", f"{duration_text(summary.analysed_s)} of {duration_text(self.info.duration_s)}"),
            ("Unreadable", ", ".join(unreadable) or "none"),
        ]
