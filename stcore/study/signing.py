"""Signed revisions: storing one, and getting it back with the ECG that its report shows."""

from dataclasses import replace

from stcore.errors import StudyError
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import Change, Reviewed
from stcore.study.contents import Revision, State
from stcore.study.documents import RESULTS, ecg_name, revision_name
from stcore.study.engine import Analyser
from stcore.study.history import Action
from stcore.study.ledger import Ledger


def sign(ledger: Ledger, analyser: Analyser, reader: str) -> None:
    file, state = ledger.check_writable(), ledger.state
    number = len(state.history.sign_offs) + 1
    revision = Revision(number, reader, state.details.after(state.history), state.results)
    ecg = _gathered(analyser, state.reviewed())
    change = Change(fingerprint=file.fingerprint(revision))
    signed = replace(state, history=state.history.then(reader, Action.SIGN_OFF, "Signed off", change=change))
    ledger.commit(signed, {revision_name(number): revision, ecg_name(number): ecg, RESULTS: state.results})


def signed_state(ledger: Ledger, number: int) -> State:
    """Return the study as it was when a revision was signed."""
    ledger.check_open()
    state = ledger.state
    sign_offs = state.history.sign_offs
    if not (ledger.file and isinstance(number, int) and 1 <= number <= len(sign_offs)):
        signed = f"its last is {len(sign_offs)}" if sign_offs else "it has never been signed"
        raise StudyError(f"{ledger.path}: this study has no revision {number}; {signed}")
    if not sign_offs[number - 1].fingerprint:
        raise StudyError(
            f"{ledger.path}: revision {number} was reopened by Isoline 1.0.0, which kept no copy"
        )
    revision = ledger.file.revision(sign_offs[number - 1])
    details = replace(revision.details, recording=state.details.recording)
    return State(details, state.history.when_signed(number), revision.results)


def report_ecg(ledger: Ledger, analyser: Analyser, reviewed: Reviewed) -> ReportEcg | None:
    if ledger.file and reviewed.sign_off and (stored := ledger.file.ecg(reviewed.sign_off.number)):
        return stored
    return _gathered(analyser, reviewed) if analyser.recording else None


def add_missing_ecg(ledger: Ledger, analyser: Analyser) -> None:
    """A study that was signed in format 1 gets the ECG of its report while the recording is at hand."""
    state = ledger.state
    if (sign_off := state.history.sign_off) and not ledger.check_writable().has_ecg(sign_off.number):
        ledger.commit(state, {ecg_name(sign_off.number): _gathered(analyser, state.reviewed())})


def _gathered(analyser: Analyser, reviewed: Reviewed) -> ReportEcg:
    pipeline = analyser.pipeline
    # Imported late, like the pipeline, since it needs numba.
    from stcore.study.report_ecg import gather_ecg

    return gather_ecg(reviewed, pipeline.recording, pipeline.averager(reviewed.analysis))
