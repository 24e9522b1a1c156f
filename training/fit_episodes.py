"""Fit the default method's reference and its kind of episode: `python -m training.fit_episodes FOLDER`.

FOLDER holds records of the Long-Term ST Database (Jager et al., 2003, on PhysioNet) with `.sta` files. The
references and episodes in them are the work of that database's experts.
"""

import argparse
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from stcore.arrays import Floats
from stcore.episodes import kind
from stcore.episodes.detect import PROTOCOLS, episodes_by_lead
from stcore.evaluate.episodes import SCORED_FROM_S, score_episodes
from stcore.evaluate.expert_episodes import expert_marks
from stcore.evaluate.figures import Score, overall_figures, patient_of
from stcore.measure import outline
from stcore.pipeline import Pipeline
from stcore.recording.formats import open_recording
from stcore.reference import drift
from stcore.reference.detrended import LeadCourse, lead_course, steady_rate
from stcore.results import TREND_STEP_S, Episode, Kind, Measurements, Settings, Shift

FOLDS = 5
PROTOCOL = PROTOCOLS["A"]
# The search starts here and is pulled back towards here. Each constant moves by factors of about exp(SPREAD).
START = drift.DriftModel(
    last_span_s=200,
    rest_span_s=1800,
    recovery_s=240,
    rate_distrust=7,
    rough_uv=20,
    qrs_slack=0.4,
    restless_slack=1,
    restless_tolerance=0.6,
    skew_gain=0.6,
    rate_gain=3,
    tolerance_uv=55,
    asymmetry=0.8,
    shoulder_s=100,
    excursion_s=60,
    excursion_foot_uv=8,
    excursion_peak_uv=65,
    lean=0.2,
)
SPREAD = 0.4
PULL = 0.2
GENERATIONS, POPULATION = 14, 24
_HOLD_SAMPLES = round(PROTOCOL.hold_s / TREND_STEP_S)
_BLOCK_SAMPLES = 600 // TREND_STEP_S


@dataclass(frozen=True, eq=False)
class Record:
    name: str
    duration_s: float
    measured: Measurements
    shifts: tuple[Shift, ...]
    expert: tuple[Episode, ...]
    hr_bpm: Floats
    courses: list[LeadCourse]


def load(path: Path) -> Record:
    with open_recording(path) as recording:
        pipeline = Pipeline(recording)
        found = pipeline.run(Settings())
        pipeline.close()
    marks = expert_marks(path, found.info, "A")
    assert marks is not None
    measured = Measurements(found.beats, found.levels, found.outlines, found.trends)
    courses = [lead_course(measured, found.shifts, lead) for lead in range(len(found.info.lead_names))]
    hr_bpm = steady_rate(measured)
    return Record(path.stem, found.info.duration_s, measured, found.shifts, marks.episodes, hr_bpm, courses)


def soft_step(values: Floats, width: float) -> Floats:
    return 0.5 + 0.5 * np.tanh(values / (2 * width))


def lead_errors(size_uv: Floats, expert: list[Episode]) -> float:
    """Count missed and false episodes and wrong minutes, with soft thresholds so that a near miss counts."""
    held_uv = size_uv[: len(size_uv) - _HOLD_SAMPLES + 1].copy()
    for later in range(1, _HOLD_SAMPLES):
        np.minimum(held_uv, size_uv[later : later + len(held_uv)], out=held_uv)
    missed = wrong_samples = 0.0
    outside_uv = held_uv.copy()
    for episode in expert:
        first, stop = int(episode.onset_s / TREND_STEP_S), int(episode.end_s / TREND_STEP_S)
        outside_uv[max(first - 2 * _HOLD_SAMPLES, 0) : stop + _HOLD_SAMPLES] = 0
        if episode.end_s > SCORED_FROM_S:
            missed += float(soft_step(PROTOCOL.peak_uv - held_uv[first:stop].max(initial=0), 6))
            wrong_samples += soft_step(PROTOCOL.edge_uv - size_uv[first:stop], 10).sum()
    outside_uv[: int(SCORED_FROM_S / TREND_STEP_S)] = 0
    blocks_uv = np.maximum.reduceat(outside_uv, np.arange(0, len(outside_uv), _BLOCK_SAMPLES))
    false = soft_step(blocks_uv - PROTOCOL.peak_uv, 6).sum()
    wrong_samples += soft_step(outside_uv[outside_uv > PROTOCOL.edge_uv] - PROTOCOL.peak_uv, 8).sum()
    # A miss costs the most, since a false episode is soon rejected.
    # The roots keep one odd lead from deciding for all.
    return 1.5 * missed + 2 * np.sqrt(1 + false) + 4 * np.sqrt(1 + wrong_samples / _BLOCK_SAMPLES)


def errors(model: drift.DriftModel, records: list[Record]) -> float:
    total = 0.0
    for record in records:
        trust = drift.rate_trust(record.hr_bpm, model)
        for lead, course in enumerate(record.courses):
            level_uv = record.measured.trends.level_uv[:, lead] - course.removed_uv
            path_uv = drift.fit_path(course, record.hr_bpm, trust, model).repeat(outline.TREND_SAMPLES_A_STEP)
            size_uv = np.nan_to_num(np.abs(level_uv - path_uv[: len(level_uv)]))
            total += lead_errors(size_uv, [episode for episode in record.expert if episode.lead == lead])
    return total


def fit_drift(records: list[Record]) -> drift.DriftModel:
    """Search by the cross-entropy method: draw many models, and draw the next from the best quarter."""

    def model_at(place: Floats) -> drift.DriftModel:
        factors = dict(zip(asdict(START), np.exp(SPREAD * place), strict=True))
        return replace(
            START, **{name: float(f"{value * factors[name]:.3g}") for name, value in asdict(START).items()}
        )

    random = np.random.default_rng(0)
    centre, spread = np.zeros(len(asdict(START))), np.ones(len(asdict(START)))
    for _ in range(GENERATIONS):
        places = centre + spread * random.normal(size=(POPULATION, len(centre)))
        costs = [errors(model_at(place), records) + PULL * place @ place for place in places]
        best = places[np.argsort(costs)[: POPULATION // 4]]
        spread = 0.75 * spread + 0.25 * np.sqrt(((best - centre) ** 2).mean(axis=0))
        centre = best.mean(axis=0)
    return model_at(centre)


def deviation_of(record: Record, model: drift.DriftModel) -> Floats:
    return record.measured.trends.level_uv - drift.reference_with(model, record.measured, record.shifts, 1)


def fit_kind(records: list[Record], model: drift.DriftModel) -> Floats:
    """Logistic regression on the experts' episodes. No weight may oppose its feature's direction."""
    rows, answers = [], []
    for record in records:
        deviation_uv = deviation_of(record, model)
        for episode in record.expert:
            change = kind.beat_change(record.measured, deviation_uv, episode)
            if change and kind.may_be_rate_related(change):
                rows.append([*change.features(), 1])
                answers.append(episode.kind == Kind.RATE_RELATED)
    features, is_rate_related = np.array(rows), np.array(answers)
    # Rate-related episodes are the rarer, and still count for less in all: doubt goes to ischemia.
    counts = np.where(is_rate_related, 3, 1)
    weights = np.zeros(features.shape[1])
    is_feature = np.arange(len(weights)) < len(kind.FEATURE_NAMES)
    for _ in range(5000):
        gradient = features.T @ (counts * (soft_step(features @ weights, 1) - is_rate_related))
        weights -= (gradient + 4 * weights * is_feature) / (4 * len(features))
        weights[is_feature] = weights[is_feature].clip(min=0)
    return weights.round(3)


def score(record: Record, model: drift.DriftModel, weights: Floats) -> Score:
    deviation_uv = deviation_of(record, model)
    episodes = [
        kind.kind_with(weights, record.measured, deviation_uv, episode, kind.KindRule())
        for episode in episodes_by_lead(record.measured, deviation_uv, PROTOCOL)
    ]
    return Score(score_episodes(record.expert, episodes, record.duration_s))


def show(title: str, scores: dict[str, Score]) -> None:
    print(title)
    for name, figure in overall_figures(scores).items():
        if figure.count:
            interval = f"{figure.low:.0f} to {figure.high:.0f}"
            print(f"  {name:<20}{figure.gross:6.1f}  ({interval}) of {figure.count:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--write", action="store_true", help="fit on all patients and replace the shipped numbers"
    )
    arguments = parser.parse_args()
    records = [load(path.with_suffix(".hea")) for path in sorted(arguments.folder.glob("*.sta"))]
    if arguments.write:
        model = fit_drift(records)
        weights = fit_kind(records, model)
        named = dict(zip((*kind.FEATURE_NAMES, "bias"), weights.tolist(), strict=True))
        for path, numbers in ((drift.MODEL_PATH, asdict(model)), (kind.MODEL_PATH, named)):
            path.write_text(json.dumps(numbers, indent=2) + "\n", encoding="utf-8")
        show("On the patients it was fitted to", {each.name: score(each, model, weights) for each in records})
        return
    patients = sorted({patient_of(record.name) for record in records})
    scores: dict[str, Score] = {}
    for fold in range(FOLDS):
        model = fit_drift([each for each in records if patient_of(each.name) not in patients[fold::FOLDS]])
        # So few patients have rate-related episodes that only one at a time can be spared.
        for patient in patients[fold::FOLDS]:
            own = [each for each in records if patient_of(each.name) == patient]
            weights = fit_kind([each for each in records if each not in own], model)
            scores |= {each.name: score(each, model, weights) for each in own}
    show(f"On patients left out: of the reference in {FOLDS} folds, of the kind one by one", scores)


if __name__ == "__main__":
    main()
