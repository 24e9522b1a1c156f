"""The running engine: what identifies it, and its results for one recording."""

import hashlib
import threading
from collections import deque
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from stcore.errors import SettingsError, StudyError
from stcore.methods.registry import configure, parameters_of
from stcore.recording.base import Recording
from stcore.results import Settings
from stcore.results.reviewed import Engine
from stcore.runtime.job import Job
from stcore.study.contents import Inputs, Results
from stcore.version import VERSION

if TYPE_CHECKING:
    from stcore.pipeline import Pipeline

_HASH_DIGITS = 12


def running_engine(settings: Settings) -> Engine:
    """Return the identity of what would compute results with these settings now."""
    chosen = dict(_usable(settings)[0].parameters)
    known = parameters_of(settings.method)
    return Engine(
        VERSION, _models(), tuple((each.name, chosen.get(each.name, each.default)) for each in known)
    )


def is_outdated(results: Results) -> bool:
    """Return whether another engine computed these results. Other defaults come only with another release."""
    engine = results.engine
    return engine.release != VERSION or engine.models != _models()


def engine_name(engine: Engine) -> str:
    """Return "Isoline 1.0.0", for an engine that is not the running one."""
    if engine.release == VERSION and not engine.recomputed_by:
        return f"Isoline {VERSION} with other models"
    return "Isoline " + " and ".join((engine.release, *engine.recomputed_by))


def update_text(engine: Engine) -> str:
    return f"Updated from {engine_name(engine)} to Isoline {VERSION}"


def check_new_settings(settings: Settings, before: Settings | None = None) -> None:
    """Raise SettingsError, unless the fault lies in a parameter that the study has had all along."""
    if settings.diary_reach_s < 0:
        raise SettingsError(f"the diary's reach cannot be {settings.diary_reach_s:g} s")
    accepted = before.parameters if before and before.method == settings.method else ()
    configure(replace(settings, parameters=tuple(p for p in settings.parameters if p not in accepted)))


class Analyser:
    """Computes results with the running engine alone. It never builds on another engine's."""

    def __init__(self, recording: Recording | None, refusal: StudyError | None = None) -> None:
        """With no `recording`, the `refusal` says why."""
        self.recording = recording
        self._refusal = refusal
        self._pipeline: Pipeline | None = None
        self._starting = threading.Lock()
        # What was computed but not adopted. A reader who is asked first should not wait twice.
        self.drafts: deque[Results] = deque(maxlen=2)

    @property
    def pipeline(self) -> "Pipeline":
        with self._starting:
            if self._refusal:
                raise type(self._refusal)(*self._refusal.args)
            # Imported late: a stored study is shown without waiting for numba.
            from stcore.pipeline import Pipeline

            assert self.recording
            self._pipeline = self._pipeline or Pipeline(self.recording)
            return self._pipeline

    def close(self) -> None:
        with self._starting:
            self._refusal = StudyError("this study has been closed")
            if self._pipeline:
                self._pipeline.close()
            self._pipeline = None

    def renewed(self, results: Results, job: Job | None) -> Results:
        """Return these results, or if they are outdated, what this engine makes of their inputs."""
        return self.results(results.inputs, None, job) if is_outdated(results) else results

    def results(self, inputs: Inputs, previous: Results | None, job: Job | None) -> Results:
        """`previous` results, which must be this engine's, save work."""
        for known in self.drafts:
            if replace(known.inputs, update=inputs.update) == inputs:
                return replace(known, update=inputs.update)
        usable, warnings = _usable(inputs.settings)
        analysis = self.pipeline.run(usable, inputs.edits, previous.analysis if previous else None, job)
        if warnings:
            summary = replace(analysis.summary, warnings=(*analysis.summary.warnings, *warnings))
            analysis = replace(analysis, settings=inputs.settings, summary=summary)
        self.drafts.append(results := Results(analysis, running_engine(inputs.settings), inputs.update))
        return results


def _usable(settings: Settings) -> tuple[Settings, list[str]]:
    """Leave out, with a warning, each parameter that an earlier release took and this one does not."""
    known = {parameter.name: parameter for parameter in parameters_of(settings.method)}
    kept = tuple(
        (name, value)
        for name, value in settings.parameters
        if name in known and known[name].low <= value <= known[name].high
    )
    warnings = [
        f"The parameter {name} = {value:g} has been retired, and has no effect."
        for name, value in settings.parameters
        if (name, value) not in kept
    ]
    return replace(settings, parameters=kept), warnings


@cache
def _models() -> tuple[tuple[str, str], ...]:
    package = Path(__file__).parents[1]
    found = (path for pattern in ("*.json", "*.npz") for path in package.rglob(pattern))
    # By name, so that moving a model to another folder does not make it another engine.
    paths = sorted(found, key=lambda path: path.name)
    return tuple((path.name, _hash_of(path)) for path in paths)


def _hash_of(path: Path) -> str:
    # A checkout on Windows may have other line ends.
    content = path.read_text("utf-8").encode() if path.suffix == ".json" else path.read_bytes()
    return hashlib.sha256(content).hexdigest()[:_HASH_DIGITS]
