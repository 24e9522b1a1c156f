"""Times, levels and findings in words. What was not measured is a dash, never a zero."""

import math
from dataclasses import dataclass

from stcore.clock import DAY_S, clock_text, day_number, duration_text, span_text
from stcore.edits.wording import counted
from stcore.episodes.detect import PROTOCOLS
from stcore.recording.base import RecordingInfo
from stcore.results import Deflection, Episode, Shift, Status, Summary

NOT_MEASURED = "–"
STATUS_SIGNS = {Status.AUTOMATIC: "", Status.CONFIRMED: "✓", Status.REJECTED: "✗", Status.ADDED: "+"}
SLOPE_WORDS = {"up": "rising", "flat": "flat", "down": "falling"}
# At the standard 10 mm/mV.
_UV_PER_MM = 100
_TICK_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 4, 6, 12)),
    *(DAY_S * days for days in (1, 2, 4, 7)),
)


def figure(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return NOT_MEASURED
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:{'+' if signed else ''}.{decimals}f}".replace("-", "−")


def paper_text(speed_mm_per_s: float, gain_mm_per_mv: float) -> str:
    return f"{speed_mm_per_s:g} mm/s, {gain_mm_per_mv:g} mm/mV"


def protocol_text(name: str) -> str:
    return f"{name}: {PROTOCOLS[name].peak_uv:g} µV, {PROTOCOLS[name].hold_s:g} s"


def findings_text(summary: Summary) -> str:
    if not summary.is_assessable:
        return "episodes not assessable"
    ischemic = counted(summary.ischemic_count, "ischemic episode")
    text = (
        f"{ischemic}, {duration_text(summary.burden_s)}" if summary.ischemic_count else "no ischemic episodes"
    )
    return text + (f" · {summary.rate_related_count} rate-related" if summary.rate_related_count else "")


@dataclass(frozen=True)
class Wording:
    info: RecordingInfo
    in_mm: bool = False

    @property
    def unit(self) -> str:
        return "mm" if self.in_mm else "µV"

    @property
    def axis_name(self) -> str:
        return "Elapsed time" if self.info.start_clock_s is None else "Clock time"

    def number(self, level_uv: float) -> str:
        return figure(level_uv / _UV_PER_MM, 2, signed=True) if self.in_mm else figure(level_uv, signed=True)

    def level(self, level_uv: float | None) -> str:
        if level_uv is None or not math.isfinite(level_uv):
            return NOT_MEASURED
        return f"{self.number(level_uv)} {self.unit}"

    def time(self, time_s: float, *, seconds: bool = True) -> str:
        return clock_text(time_s, self.info, seconds=seconds)

    def span(self, start_s: float, end_s: float) -> str:
        return span_text(start_s, end_s, self.info)

    def ticks(self, start_s: float, end_s: float, most: float) -> list[tuple[float, str]]:
        """Return at most so many round times of the clock, with their labels."""
        fitting = (step_s for step_s in _TICK_STEPS_S if (end_s - start_s) / step_s <= most)
        step_s, zero_s = next(fitting, _TICK_STEPS_S[-1]), self.info.start_clock_s or 0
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
        span = self.span(episode.onset_s, episode.end_s)
        return f"{self.episode_name(episode)}: {self.level(episode.extremum_uv)}, {span}"

    def episode_name(self, episode: Episode) -> str:
        lead = self.info.lead_names[episode.lead]
        status = "" if episode.status == Status.AUTOMATIC else f", {episode.status}"
        return f"{episode.kind.capitalize()} {episode.direction} in {lead}{status}"

    def shift(self, shift: Shift) -> str:
        steps = zip(self.info.lead_names, shift.step_uv, strict=True)
        sizes = ", ".join(f"{name} {self.level(step_uv)}" for name, step_uv in steps)
        manual = ", manual" if shift.is_manual else ""
        return f"{shift.kind.capitalize()} shift at {self.time(shift.time_s)}{manual}: {sizes}"

    def interval(self, length_s: float, rise_uv: float) -> str:
        """Return what calipers read, with the heart rate if the interval could be one between beats."""
        rate = f" ({60 / length_s:.0f} bpm)" if 0.2 <= length_s <= 3 else ""
        return f"{1000 * length_s:.0f} ms{rate}, {self.level(rise_uv)}"

    @property
    def widest_time(self) -> str:
        return "".join("0" if letter.isdigit() else letter for letter in self.time(self.info.duration_s))

    def short_lead(self, lead: int) -> str:
        """Long names, such as "ECG Channel 1", tend to differ at their ends."""
        name = self.info.lead_names[lead]
        return name if len(name) <= 8 else f"{name[:3]}…{name[-4:]}"

    @property
    def widest_lead(self) -> str:
        return max(map(self.short_lead, range(len(self.info.lead_names))), key=len)

    def evidence(self, episode: Episode) -> list[tuple[str, str]]:
        """Return what speaks for an episode, as names and values."""
        evidence = episode.evidence
        slope = NOT_MEASURED
        if evidence.slope_uv_per_s is not None:
            size = figure(evidence.slope_uv_per_s / 1000, 1, signed=True)
            slope = f"{SLOPE_WORDS[evidence.slope]}, {size} mV/s"
        change = evidence.qrs_change_percent
        return [
            ("Size", f"{self.level(episode.extremum_uv)} for {duration_text(episode.duration_s)}"),
            ("Slope", slope),
            ("Heart rate", f"{figure(evidence.onset_hr_bpm)} → {figure(evidence.peak_hr_bpm)} bpm at peak"),
            ("QRS change", NOT_MEASURED if change is None else f"{figure(change)} %"),
            ("T change", self.level(evidence.t_change_uv)),
            ("Noise", self.level(evidence.noise_uv).replace("+", "±")),
        ]

    def pattern(self, summary: Summary) -> str:
        if not summary.is_assessable:
            return "Too little was measured to look for episodes."
        return f"{summary.pattern.in_words} (ST pattern {summary.pattern}, not a diagnosis)."

    def overall(self, summary: Summary) -> list[tuple[str, str]]:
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
        findings = [("Episodes", findings_text(summary)), ("Deflections", ", ".join(deflected) or "none")]
        return [
            *(findings if summary.is_assessable else ()),
            (
                "Heart rate",
                f"{lowest} to {highest} bpm by the minute, mean {mean}"
                if summary.mean_hr_bpm
                else NOT_MEASURED,
            ),
            ("Analysed", f"{duration_text(summary.analysed_s)} of {duration_text(self.info.duration_s)}"),
            ("Unreadable", ", ".join(unreadable) or "none"),
        ]
