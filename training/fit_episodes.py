"""Fit the default method's reference, confidence and kind: `python -m training.fit_episodes FOLDER...`.

The folders hold records of the Long-Term ST Database (Jager et al., 2003) and of the European ST-T Database
(Taddei et al., 1992), both on PhysioNet. The references and episodes in them are the work of their experts.
"""

import argparse
import json
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from stcore.episodes import confidence, kind
from stcore.episodes.detect import PROTOCOLS
from stcore.episodes.evidence import Compared
from stcore.episodes.findings import FindingInputs, sort_findings
from stcore.episodes.logistic import LogisticModel
from stcore.evaluate.episodes import count_shifts_in_episodes, score_episodes, score_near_misses
from stcore.evaluate.figures import Score, overall_figures, pool
from stcore.methods.isoline import METHOD
from stcore.reference import path
from stcore.reference.beats import find_reference_beats, with_lags
from stcore.reference.deviation import DeviationInputs, reference_trend
from stcore.reference.quiet import Drift
from stcore.runtime.job import Job
from stcore.series import Floats
from training.classifiers import confidence_cases, fit_confidence, fit_kind, kind_cases
from training.records import Record, load_records
from training.reference import fit_path_model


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


def compared_by(record: Record, model: path.PathModel) -> tuple[Compared, Floats]:
    """Return the record with the reference beats that a model gives, and its deviation from them."""
    measured = record.measured
    references = find_reference_beats(measured, record.shifts, Job(), Drift(model=model))
    references = with_lags(references, measured.beats, measured.outlines)
    reference_uv = reference_trend(DeviationInputs(measured, references, METHOD.trends.settings))
    deviation_uv = measured.trends.level_uv - reference_uv
    compared = replace(measured, references=references, unmoved_uv=deviation_uv, unpinned_uv=reference_uv)
    return replace(compared, protocol=PROTOCOLS[record.protocol]), deviation_uv


def fit(records: list[Record], keeps_path: bool) -> Models:
    model = path.shipped_model() if keeps_path else fit_path_model(records)
    compared = [(record, *compared_by(record, model)) for record in records]
    return Models(
        model,
        fit_confidence(records, [case for each in compared for case in confidence_cases(*each)]),
        fit_kind([case for record, _, deviation_uv in compared for case in kind_cases(record, deviation_uv)]),
    )


def score(record: Record, models: Models) -> Score:
    expert, duration_s = record.expert[record.protocol], record.duration_s
    evidence = replace(
        METHOD.evidence, settings=kind.KindRule(kind_model=models.kind, confidence_model=models.confidence)
    )
    inputs = FindingInputs(*compared_by(record, models.path), METHOD.episodes, METHOD.near_misses, evidence)
    found = sort_findings(inputs, Job())
    listed = (*(found.near_misses or ()), *(found.positional_changes or ()))
    return Score(
        score_episodes(expert, found.episodes, duration_s)
        | score_near_misses(expert, found.episodes, listed, duration_s)
        | count_shifts_in_episodes(expert, record.shifts)
    )


def cross_validate(records: list[Record], keeps_path: bool) -> dict[Record, Score]:
    """Score each patient by models fitted without them. Each fold has one patient with a whole day."""
    with_day = sorted({record.patient for record in records if record.is_carried})
    patients = with_day + sorted({record.patient for record in records} - set(with_day))
    folds = max(len(with_day), 5)
    scores: dict[Record, Score] = {}
    for fold in range(folds):
        left_out = patients[fold::folds]
        models = fit([record for record in records if record.patient not in left_out], keeps_path)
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
    parser.add_argument("--keep-path", action="store_true", help="fit only the confidence and the kind")
    parser.add_argument("--write", action="store_true", help="fit on all patients and replace what ships")
    arguments = parser.parse_args()
    with ExitStack() as opened:
        records = load_records(arguments.folders, opened)
        if arguments.write:
            models = fit(records, arguments.keep_path)
            models.write()
            show("On the patients it was fitted to", {record: score(record, models) for record in records})
        else:
            show("Cross-validated by patient", cross_validate(records, arguments.keep_path))


if __name__ == "__main__":
    main()
