"""Train the network that finds the QRS onset and the J point, or cross-validate it by patient.

    python -m training.delineation QTDB_FOLDER             writes the weights that ship
    python -m training.delineation QTDB_FOLDER --folds 5   prints figures for patients left out of training

The marks are a cardiologist's, from the `.q1c` files of the QT Database (Laguna, Mark, Goldberger and Moody,
Computers in Cardiology 1997), distributed by PhysioNet.
"""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stcore.beats import delineation_network
from stcore.beats.delineation_network import Network, shipped_network
from stcore.evaluate.beats import pair_beats
from stcore.evaluate.figures import FIGURES, Score, overall_figures
from stcore.evaluate.wave_marks import WAVES_SUFFIX, QrsMarks, j_errors_ms, qrs_marks, st_errors_uv
from stcore.measure.delineation import Delineation, delineate_with
from stcore.measure.levels import measure_levels
from stcore.pipeline import Pipeline
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Analysis, Settings
from training.augmentation import Array
from training.fitting import STEPS, fit

# For each record: its score, and the stated SD of each marked J.
Results = dict[str, tuple[Score, Array]]

# Records that may be of one patient stay in one fold.
_SAME_PATIENT = {"sele0122": "sele0121"}


@dataclass(frozen=True)
class Record:
    name: str
    pipeline: Pipeline
    analysis: Analysis
    marks: QrsMarks

    @property
    def patient(self) -> str:
        return _SAME_PATIENT.get(self.name, self.name)

    def examples(self) -> tuple[Array, Array]:
        """Return the waves that the network would be shown for the marked beats, and the marks on them."""
        beats, averager = self.analysis.beats, self.pipeline.averager(self.analysis)
        index = pair_beats(self.marks.peak_s, beats.time_s)
        marks_s = np.column_stack([self.marks.onset_s, self.marks.j_s])[index >= 0]
        index = index[index >= 0]
        waves_uv = averager.averages(index)
        for row in np.flatnonzero(~beats.is_normal[index] | np.isnan(waves_uv).any(axis=(1, 2))):
            waves_uv[row] = averager.singles(index[row], index[row] + 1)[0]
        return np.nan_to_num(waves_uv), (marks_s - beats.time_s[index, None]) * 1000

    def score(self, network: Network) -> tuple[Score, Array]:
        """Return the record's score with this network, and the SD that it gives for each marked J."""
        analysis, averager = self.analysis, self.pipeline.averager(self.analysis)
        every = range(len(analysis.beats))
        points = delineate_with(network, averager, every, Delineation())
        levels = measure_levels(averager, every, points, self.pipeline.reading(analysis))
        st_error_uv = st_errors_uv(self.marks, replace(analysis, levels=levels), self.pipeline.recording)
        score = Score({}, j_errors_ms(self.marks, analysis.beats.time_s, points.j_ms), st_error_uv.ravel())
        return score, points.j_sd_ms[pair_beats(self.marks.peak_s, analysis.beats.time_s)]


def read_records(folder: Path, stack: ExitStack) -> Iterator[Record]:
    for path in sorted(folder.glob("*" + WAVES_SUFFIX)):
        recording = stack.enter_context(open_recording(path.with_suffix(".hea")))
        pipeline = stack.enter_context(closing(Pipeline(recording)))
        marks = qrs_marks(read_annotations(path, recording.info.rate_hz))
        if len(marks.j_s):
            yield Record(path.stem, pipeline, pipeline.run(Settings()), marks)


def train(records: list[Record], steps: int, start: Network | None = None) -> Network:
    waves_uv, marks_ms = zip(*(record.examples() for record in records), strict=True)
    patient = np.repeat([record.patient for record in records], [len(marks) for marks in marks_ms])
    return fit(np.concatenate(waves_uv), np.concatenate(marks_ms), patient, steps, start)


def cross_validate(records: list[Record], folds: int, steps: int) -> Results:
    patients = sorted({record.patient for record in records})
    results: Results = {}
    for fold in range(folds):
        left_out = patients[fold::folds]
        network = train([record for record in records if record.patient not in left_out], steps)
        results |= {record.name: record.score(network) for record in records if record.patient in left_out}
    return results


def print_figures(results: Results) -> None:
    overall = overall_figures({name: score for name, (score, _) in results.items()})
    for figure in FIGURES:
        if (value := overall[figure.name]).count:
            interval = f"{value.low:.1f} to {value.high:.1f}"
            print(f"{figure.group} {figure.label}: {value.gross:.1f} {figure.unit} ({interval})")
    in_sds = np.abs(np.concatenate([score.j_error_ms / sd_ms for score, sd_ms in results.values()]))
    shares = (100 * np.mean(in_sds[np.isfinite(in_sds)] <= limit) for limit in (1, 2))
    print("J within one and two of its stated SDs: {:.0f} and {:.0f} %".format(*shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--folds", type=int, help="cross-validate, and write nothing")
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--resume", action="store_true", help="start from the weights that ship")
    arguments = parser.parse_args()
    with ExitStack() as stack:
        records = list(read_records(arguments.folder, stack))
        if not records:
            parser.error(f"{arguments.folder} has no {WAVES_SUFFIX} files with marked beats")
        if arguments.folds:
            print_figures(cross_validate(records, arguments.folds, arguments.steps))
        else:
            network = train(records, arguments.steps, shipped_network() if arguments.resume else None)
            np.savez(Path(delineation_network.__file__).with_name(delineation_network.WEIGHTS_FILE), *network)
            print_figures({record.name: record.score(network) for record in records})


if __name__ == "__main__":
    main()
