"""Fills the cache of compiled kernels ahead of the first analysis: `python -m stcore.precompile`.

numba compiles a kernel for the array types that it meets, so short synthetic recordings are analysed.
"""

import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from stcore.export.folder import export_results
from stcore.methods.registry import METHOD_NAMES
from stcore.pipeline import Pipeline
from stcore.recording.formats import open_recording
from stcore.results import Settings
from stcore.results.edit_values import Exclude, MovePoint
from stcore.results.reviewed import Reviewed
from stcore.runtime.job import Job
from stcore.runtime.kernel_files import COMPLETE, store
from stcore.simulate import AxisShift, NoiseBurst, Scenario, StChange, write_holter

_THREE_LEADS = Scenario(
    duration_s=1800,
    st_changes=(StChange(400, 700, (-300, -200)),),
    shifts=(AxisShift(1200, (150, -100)),),
    ventricular_per_hour=120,
    noise_bursts=(NoiseBurst(1500, 1530),),
)
# A single lead has another memory layout, and another rate is resampled.
_ONE_LEAD = replace(_THREE_LEADS, name="one", lead_names=("V5",), rate_hz=360)
_EDITS = MovePoint("j", 400, 700, 8), Exclude(100, 130)
_TABLE_ROWS = 5000


def precompile() -> None:
    """Compile what is missing, the default method first."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        headers = [write_holter(scenario, folder)[0] for scenario in (_THREE_LEADS, _ONE_LEAD)]
        for method in METHOD_NAMES:
            for header in headers:
                _analyse(header, Settings(method), folder / "results")
        open_recording(_as_table(headers[0])).close()
    store(COMPLETE, b"")


def _analyse(path: Path, settings: Settings, out: Path) -> None:
    with open_recording(path) as recording, closing(Pipeline(recording)) as pipeline:
        analysis = pipeline.run(settings, job=Job(threads=1))
        export_results(Reviewed(pipeline.run(settings, _EDITS, analysis)), out, ())


def _as_table(header: Path) -> Path:
    path = header.with_suffix(".csv")
    with open_recording(header) as recording:
        time_s = np.arange(_TABLE_ROWS) / recording.info.rate_hz
        rows = np.column_stack([time_s, recording.read(0, _TABLE_ROWS)[0]])
    np.savetxt(path, rows, "%.3f", ",", header="time (s),V5 (uV)", comments="")
    return path


if __name__ == "__main__":
    precompile()
