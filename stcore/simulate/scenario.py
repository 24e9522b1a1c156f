"""What happens during a synthetic recording. Leads beyond the end of a per-lead tuple get 0."""

import tomllib
from dataclasses import dataclass
from typing import Any

from stcore.recording.base import DiaryEvent
from stcore.results import Kind


@dataclass(frozen=True)
class StChange:
    """A transient deviation that leaves 0 at `start_s`, peaks midway and is back at `end_s`.

    An ischemic one is flat or down-sloping and lags the heart rate. A rate-related one is an up-sloping
    depression of the J point, in step with the heart rate.
    """

    start_s: float
    end_s: float
    peak_uv: tuple[float, ...]
    kind: Kind = Kind.ISCHEMIC
    hr_rise_bpm: float = 20


@dataclass(frozen=True)
class AxisShift:
    """A change of posture, centred on `time_s`: the heart turns and the ST level steps with it."""

    time_s: float
    step_uv: tuple[float, ...]
    turn_deg: float = 25
    duration_s: float = 8


@dataclass(frozen=True)
class NoiseBurst:
    """Muscle noise and electrode motion, in one lead or in all."""

    start_s: float
    end_s: float
    rms_uv: float = 300
    lead: int | None = None


@dataclass(frozen=True)
class LooseLead:
    """An electrode that swings the amplifier to its limit, then carries no ECG until it is back on."""

    start_s: float
    end_s: float
    lead: int = 0


@dataclass(frozen=True)
class Scenario:
    name: str = "synthetic"
    duration_s: float = 600
    # Any of the twelve standard leads.
    lead_names: tuple[str, ...] = ("V5", "II", "V2")
    rate_hz: float = 250
    start_clock_s: float | None = 9 * 3600
    # (time_s, bpm) of the resting heart rate, joined by straight lines.
    heart_rate: tuple[tuple[float, float], ...] = ((0, 70),)
    # The standard deviation of the heart rate's swings over minutes.
    hr_swing_bpm: float = 1.5
    st_changes: tuple[StChange, ...] = ()
    shifts: tuple[AxisShift, ...] = ()
    # The amplitude of each lead's slow ST drift.
    drift_uv: tuple[float, ...] = ()
    ventricular_per_hour: float = 0
    supraventricular_per_hour: float = 0
    # (start_s, end_s) in which the heart does not beat.
    pauses: tuple[tuple[float, float], ...] = ()
    noise_uv: float = 10
    wander_uv: float = 50
    noise_bursts: tuple[NoiseBurst, ...] = ()
    loose_leads: tuple[LooseLead, ...] = ()
    diary: tuple[DiaryEvent, ...] = ()
    seed: int = 0

    @classmethod
    def from_toml(cls, text: str) -> "Scenario":
        """Read a scenario whose keys are the names of the fields."""
        fields = _frozen(tomllib.loads(text))
        parts = {
            "st_changes": StChange,
            "shifts": AxisShift,
            "noise_bursts": NoiseBurst,
            "loose_leads": LooseLead,
            "diary": DiaryEvent,
        }
        for name, part in parts.items():
            fields[name] = tuple(part(**table) for table in fields.get(name, ()))
        return cls(**fields)

    def per_lead(self, values: tuple[float, ...]) -> tuple[float, ...]:
        """Return exactly one value for each lead."""
        return (*values, *[0.0] * len(self.lead_names))[: len(self.lead_names)]


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: Kind(item) if key == "kind" else _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
