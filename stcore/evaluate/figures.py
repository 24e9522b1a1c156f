"""From tallies and errors to figures: gross, averaged over records, and with an interval over patients."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from stcore.evaluate.episodes import Tally
from stcore.series import Floats

BOOTSTRAP_DRAWS = 1000
_BOOTSTRAP_SEED = 0
_DEFLECTIONS = ("positive", "negative", "mixed", "none")


@dataclass(frozen=True, eq=False)
class Score:
    """Of one record or of many. The errors have a value for each mark, NaN where nothing was measured."""

    tally: Tally = field(default_factory=dict)
    j_error_ms: Floats = field(default_factory=lambda: np.empty(0))
    st_error_uv: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def is_empty(self) -> bool:
        return not self.tally and not len(self.j_error_ms)


def pool(scores: Sequence[Score]) -> Score:
    tally: Tally = {}
    for score in scores:
        for name, count in score.tally.items():
            tally[name] = tally.get(name, 0) + count
    j_error_ms = np.concatenate([np.empty(0), *(score.j_error_ms for score in scores)])
    return Score(tally, j_error_ms, np.concatenate([np.empty(0), *(score.st_error_uv for score in scores)]))


@dataclass(frozen=True)
class Figure:
    """`of` gives a figure's value, NaN if there is nothing to take it from, and how much it rests on."""

    name: str
    group: str
    label: str
    unit: str
    of: Callable[[Score], tuple[float, float]]


def _share(part: str, whole: str, *, scale: float = 100) -> Callable[[Score], tuple[float, float]]:
    """Each argument names the tallies to add up."""

    def of(score: Score) -> tuple[float, float]:
        count, total = (sum(score.tally.get(name, 0) for name in names.split()) for names in (part, whole))
        return scale * count / total if total else math.nan, total

    return of


def _measured(errors: str) -> Callable[[Score], tuple[float, float]]:
    def of(score: Score) -> tuple[float, float]:
        values = getattr(score, errors)
        return 100 * float(np.isfinite(values).mean()) if len(values) else math.nan, len(values)

    return of


def _error(errors: str, statistic: Callable[[Floats], np.floating]) -> Callable[[Score], tuple[float, float]]:
    def of(score: Score) -> tuple[float, float]:
        values = getattr(score, errors)
        values = values[np.isfinite(values)]
        return float(statistic(values)) if len(values) else math.nan, len(values)

    return of


def _group(group: str, *rows: tuple[str, str, str, Callable[[Score], tuple[float, float]]]) -> list[Figure]:
    return [Figure(name, group, label, unit, of) for name, label, unit, of in rows]


FIGURES = (
    *_group(
        "Beats",
        ("beat_se", "Se", "%", _share("beats_found", "beats_annotated")),
        ("beat_ppv", "+P", "%", _share("beats_found", "beats_detected")),
        ("ventricular_used", "V used", "%", _share("ventricular_used", "ventricular_beats")),
        ("normal_used", "normal used", "%", _share("normal_used", "normal_beats")),
    ),
    *_group(
        "J point",
        ("j_found", "found", "%", _measured("j_error_ms")),
        ("j_bias_ms", "bias", "ms", _error("j_error_ms", np.mean)),
        ("j_sd_ms", "SD", "ms", _error("j_error_ms", np.std)),
        ("j_mae_ms", "MAE", "ms", _error("j_error_ms", lambda errors: np.abs(errors).mean())),
    ),
    *_group(
        "ST level",
        ("st_measured", "measured", "%", _measured("st_error_uv")),
        (
            "st_median_error_uv",
            "median error",
            "µV",
            _error("st_error_uv", lambda errors: np.median(abs(errors))),
        ),
    ),
    *_group(
        "Episodes",
        ("episode_se", "Se", "%", _share("episodes_found", "episodes_found episodes_missed")),
        ("episode_ppv", "+P", "%", _share("episodes_true", "episodes_true episodes_false")),
        ("duration_se", "duration Se", "%", _share("expert_overlap_s", "expert_s")),
        ("duration_ppv", "duration +P", "%", _share("detected_overlap_s", "detected_s")),
        ("inside_se", "Se, begun inside", "%", _share("inside_found", "inside_found inside_missed")),
    ),
    *_group(
        "Kind correctly classified",
        ("ischemic_named", "ischemic", "%", _share("ischemic_named", "ischemic_found")),
        ("rate_related_named", "rate-related", "%", _share("rate_related_named", "rate_related_found")),
    ),
    *_group(
        "Shifts",
        ("shift_se", "Se", "%", _share("shifts_found", "shifts_found shifts_missed")),
        ("shift_ppv", "+P", "%", _share("shifts_found", "shifts_found shifts_false")),
    ),
    *_group(
        "Deflection correctly classified",
        (
            "deflections_named",
            "all leads",
            "%",
            _share(*(" ".join(f"{name}_{end}" for name in _DEFLECTIONS) for end in ("leads_named", "leads"))),
        ),
        *(
            (f"{name}_named", name, "%", _share(f"{name}_leads_named", f"{name}_leads"))
            for name in _DEFLECTIONS
        ),
    ),
    *_group(
        "Confidence of 0.8 or more",
        ("sure_ppv", "+P", "%", _share("sure_true", "sure_true sure_false")),
        ("sure_share", "of all true episodes", "%", _share("sure_true", "rated_true")),
    ),
    *_group(
        "Near misses",
        ("touched", "in either list", "%", _share("episodes_touched", "episodes_touched episodes_untouched")),
        ("near_misses_a_day", "count", "per day", _share("near_misses", "days", scale=1)),
    ),
)


@dataclass(frozen=True)
class Overall:
    """One figure over many records. NaN where there is nothing to take it from."""

    gross: float
    # What the gross figure rests on: beats, marks, episodes, seconds, shifts or leads.
    count: float
    # The mean of the records that have the figure.
    average: float
    # The 95 % interval of the gross figure. It needs two patients.
    low: float
    high: float


def figures_of(score: Score) -> dict[str, float]:
    return {figure.name: figure.of(score)[0] for figure in FIGURES}


def patient_of(record_name: str) -> str:
    """Drop what follows an underscore and, from an `s` with five digits, the last: it counts recordings."""
    name = record_name.partition("_")[0]
    return name[:5] if re.fullmatch(r"s\d{5}", name) else name


def overall_figures(scores: Mapping[str, Score]) -> dict[str, Overall]:
    """Return each figure over the records, which are given by name."""
    names = set(map(patient_of, scores))
    patients = [pool([scores[name] for name in scores if patient_of(name) == each]) for each in sorted(names)]
    generator = np.random.default_rng(_BOOTSTRAP_SEED)
    choices = generator.integers(max(len(patients), 1), size=(BOOTSTRAP_DRAWS, len(patients)))
    draws = [figures_of(pool([patients[index] for index in choice])) for choice in choices]
    records, everyone = [figures_of(score) for score in scores.values()], pool(patients)
    overall = {}
    for figure in FIGURES:
        in_records, drawn = (_known(rows, figure.name) for rows in (records, draws))
        has_interval = sum(figure.of(patient)[1] > 0 for patient in patients) > 1
        low, high = map(float, np.percentile(drawn, (2.5, 97.5))) if has_interval else (math.nan, math.nan)
        average = sum(in_records) / len(in_records) if in_records else math.nan
        overall[figure.name] = Overall(*figure.of(everyone), average, low, high)
    return overall


def _known(rows: list[dict[str, float]], name: str) -> list[float]:
    return [row[name] for row in rows if not math.isnan(row[name])]
