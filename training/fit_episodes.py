"""Fit the default method's reference, confidence and kind: `python -m training.fit_episodes FOLDER...`.

The folders hold records of the Long-Term ST Database (Jager et al., 2003) and of the European ST-T Database
(Taddei et al., 1992), both on PhysioNet. The references and episodes in them are the work of their experts.
"""

import argparse
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from stcore.episodes import confidence, kind
from stcore.episodes.detect import PROTOCOLS
from stcore.episodes.evidence import ischemia_prevails
from stcore.episodes.logistic import LogisticModel
from stcore.episodes.near_misses import likeliest_near_misses
from stcore.evaluate.episodes import count_shifts_in_episodes, score_episodes, score_near_misses
from stcore.evaluate.figures import Score, overall_figures, pool
from stcore.reference import path
from stcore.reference.drift import reference_with
from stcore.reference.shifts import ShiftSearch, find_shifts
from stcore.series import Floats
from training.classifiers import confidence_cases, fit_confidence, fit_kind, kind_cases
from training.records import Record, load_records
from training.reference import fit_path_model
from training.split import HELD_OUT


@dataclass(frozen=True)
class Models:
    path: path.PathModel
    confidence: LogisticModel
    kind: LogisticModel

    def write(self) -> None:
        for file, numbers in (
            (path.MODEL_PATH, asdict(self.path)),
            (confidence.MODEL_PATH, {**dict(self.confidence.weights), "bias": self.confidence.bias}),
            (kind.MODEL_PATH, {**dict(self.kind.weights), "bias": self.kind.bias}),
        ):
            file.write_text(json.dumps(numbers, indent=2) + "\n", encoding="utf-8")


def deviation_of(record: Record, model: path.PathModel) -> Floats:
    shifts = find_shifts(record.measured, ShiftSearch())
    return record.measured.trends.level_uv - reference_with(model, record.measured, shifts)


def fit(records: list[Record]) -> Models:
    model = fit_path_model(records)
    deviations = [(record, deviation_of(record, model)) for record in records]
    return Models(
        model,
        fit_confidence(records, [case for pair in deviations for case in confidence_cases(*pair)]),
        fit_kind([case for pair in deviations for case in kind_cases(*pair)]),
    )


def score(record: Record, models: Models) -> Score:
    measured, expert, duration_s = record.measured, record.expert[record.protocol], record.duration_s
    deviation_uv = deviation_of(record, models.path)
    candidates = confidence.rated_candidates(
        models.confidence, measured, deviation_uv, PROTOCOLS[record.protocol]
    )
    episodes = ischemia_prevails(
        [
            kind.kind_with(models.kind, measured, deviation_uv, episode, kind.KindRule())
            for episode, is_episode in candidates
            if is_episode
        ]
    )
    return Score(
        score_episodes(expert, episodes, duration_s)
        | score_near_misses(expert, episodes, likeliest_near_misses(candidates, duration_s), duration_s)
        | count_shifts_in_episodes(expert, find_shifts(measured, ShiftSearch()))
    )


def cross_validate(records: list[Record]) -> dict[Record, Score]:
    """Score each patient by models fitted without them. Each fold has one patient with a whole day."""
    with_day = sorted({record.patient for record in records if record.is_carried})
    patients = with_day + sorted({record.patient for record in records} - set(with_day))
    folds = max(len(with_day), 5)
    scores: dict[Record, Score] = {}
    for fold in range(folds):
        left_out = patients[fold::folds]
        models = fit([record for record in records if record.patient not in left_out])
        scores |= {record: score(record, models) for record in records if record.patient in left_out}
    return scores


def show(title: str, scores: dict[Record, Score]) -> None:
    for folder in dict.fromkeys(record.folder for record in scores):
        by_name = {record.name: each for record, each in scores.items() if record.folder == folder}
        print(f"{title}: {folder}")
        for name, figure in overall_figures(by_name).items():
            if figure.count:
                interval = f"{figure.low:.0f} to {figure.high:.0f}"
                print(f"  {name:<20}{figure.gross:6.1f}  ({interval}) of {figure.count:.0f}")
        print(f"  {'shifts_in_episodes':<20}{pool(list(by_name.values())).tally['shifts_in_episodes']:4.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--cache", type=Path, help="keep the records' measurements in this folder")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--held-out", action="store_true", help="also score the held-out third, once a design is final"
    )
    choice.add_argument(
        "--write", action="store_true", help="fit on all patients and replace the shipped numbers"
    )
    arguments = parser.parse_args()
    records = load_records(arguments.folders, arguments.cache)
    if arguments.write:
        models = fit(records)
        models.write()
        show("On the patients it was fitted to", {record: score(record, models) for record in records})
        return
    design = [record for record in records if record.patient not in HELD_OUT]
    scores = cross_validate(design)
    show("Design patients, cross-validated", scores)
    if arguments.held_out:
        models = fit(design)
        held_out = {record: score(record, models) for record in records if record not in design}
        show("Held-out patients", held_out)
        show("Both", scores | held_out)


if __name__ == "__main__":
    main()
