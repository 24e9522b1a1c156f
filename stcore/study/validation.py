"""What is refused before it reaches the log, where it would stay for good."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from stcore.edits.anchors import fit_added, fit_resized
from stcore.edits.diary import is_event
from stcore.edits.judgements import Span, shared_s
from stcore.edits.points import POINT_LIMITS_MS
from stcore.edits.spans import beats_within
from stcore.edits.verdicts import extremum
from stcore.edits.wording import POINT_NAMES
from stcore.recording.base import RecordingInfo
from stcore.recording.clock import DAY_S
from stcore.results import TREND_STEP_S, Analysis
from stcore.results import edit_values as values
from stcore.results.beats import SAME_BEAT_S
from stcore.results.edit_values import Edit
from stcore.results.reviewed import ReportStrip
from stcore.series import nearest
from stcore.study.encoding import decode
from stcore.study.errors import EditError

_Value = TypeVar("_Value")

_MAX_MOVE_MS = 400
_MAX_LEVEL_UV = 20_000
_MAX_TIME_S = 1e12
_MAX_LETTERS = 1_000_000
_MAX_TO_REFERENCE_BEAT_S = 2


def plain(value: _Value) -> _Value:
    """Return a frozen value just as a study would give it back, or refuse it."""
    kind: Any = type(value)
    given = {field.name: getattr(value, field.name) for field in fields(kind)}
    try:
        result = decode(kind, given)
    except (ValueError, TypeError, OverflowError) as error:
        raise EditError(f"{kind.__name__}: {error}") from error
    for name in given:
        item = getattr(result, name)
        if isinstance(item, float) and not abs(item) <= _MAX_TIME_S:
            raise EditError(f"{name} cannot be {item}")
        if isinstance(item, str):
            result = replace(result, **{name: plain_text(item)})
    return result


def plain_text(text: str) -> str:
    if not isinstance(text, str) or len(text) > _MAX_LETTERS:
        raise EditError(f"expected a text of at most {_MAX_LETTERS:,} characters")
    return text.encode(errors="replace").decode()


def checked_edit(edit: Edit, analysis: Analysis) -> Edit:
    """Return the edit as it will be logged. Raises EditError if it makes no sense for this recording."""
    if not isinstance(edit, Edit):
        raise EditError(f"{edit!r:.40} is not an edit")
    edit = plain(edit)
    check_in_recording(edit, analysis.info)
    match edit:
        case values.MovePoint() if abs(edit.by_ms) > _MAX_MOVE_MS:
            raise EditError(f"a point can be moved by at most {_MAX_MOVE_MS} ms, not {edit.by_ms:g}")
        case values.PinPoint():
            low, high = POINT_LIMITS_MS[edit.point]
            if not low <= edit.at_ms <= high:
                limits = f"{low:g} to {high:g} ms from the fiducial point"
                raise EditError(f"{POINT_NAMES[edit.point]} must lie {limits}, not {edit.at_ms:g}")
        case values.PinReference() if abs(edit.level_uv) > _MAX_LEVEL_UV:
            raise EditError(f"the reference must lie within ±{_MAX_LEVEL_UV:,} µV, not {edit.level_uv:g}")
        case values.AddEpisode():
            _check_episode(edit.lead, Span(edit.onset_s, edit.end_s), None, analysis)
            return fit_added(edit, analysis)
        case values.JudgeEpisode() if edit.new_onset_s is not None or edit.new_end_s is not None:
            _check_episode(edit.lead, Span(*edit.new_edges_s), edit.seen_uv, analysis)
            fitted = fit_resized(edit, analysis)
            _check_episode(edit.lead, Span(*fitted.new_edges_s), edit.seen_uv, analysis)
            return fitted
        case values.JudgeEpisode(status=None, kind=None, comment=None):
            raise EditError("the verdict says nothing")
        case values.DeleteEvent() | values.ChangeEvent() if not _names_an_event(edit, analysis.info):
            raise EditError("the diary has no such entry")
        case values.AddEvent() | values.ChangeEvent():
            if not edit.text.strip():
                raise EditError("a diary entry needs a text")
            if edit.end_s is not None:
                _check_span(edit.time_s, edit.end_s, analysis.info)
            return replace(edit, text=edit.text.strip())
        case values.LabelBeats() | values.DeleteBeat() | values.AddBeat():
            return _checked_beat_edit(edit, analysis)
        case values.JudgeFlag() if not _names_a_flag(edit, analysis):
            raise EditError("there is no such rhythm flag")
        case values.ChooseReferenceBeat():
            _check_reference_beat(edit.time_s, analysis)
        case values.SetStart() if not 0 <= edit.clock_s < DAY_S:
            raise EditError(f"the start must be a time of day, not {edit.clock_s:g} s after midnight")
    return edit


def checked_strip(strip: ReportStrip, info: RecordingInfo) -> ReportStrip:
    strip = plain(strip)
    _check_span(strip.time_s, strip.time_s, info)
    for lead in strip.leads:
        _check_lead(lead, info)
    return strip


def check_in_recording(edit: Edit, info: RecordingInfo) -> None:
    """Refuse an edit whose lead or time the recording does not have."""
    _check_lead(getattr(edit, "lead", None), info)
    _check_span(*values.span_of(edit), info)
    for name in ("time_s", "from_s", "into_s", "shape_s"):
        if (time_s := getattr(edit, name, None)) is not None:
            _check_span(time_s, time_s, info)


def _names_an_event(edit: values.DeleteEvent | values.ChangeEvent, info: RecordingInfo) -> bool:
    named = (
        (edit.from_s, edit.from_text) if isinstance(edit, values.ChangeEvent) else (edit.time_s, edit.text)
    )
    return any(is_event(event, *named) for event in info.events)


def _names_a_flag(edit: values.JudgeFlag, analysis: Analysis) -> bool:
    return any(flag.kind == edit.kind and shared_s(flag, edit) >= 0 for flag in analysis.rhythm_flags or ())


def _checked_beat_edit(edit: values.BeatEdit, analysis: Analysis) -> Edit:
    """An edit of one beat gets that beat's own time."""
    start_s, end_s = values.span_of(edit)
    if start_s < end_s:
        rows = beats_within(analysis.beats, start_s, end_s)
        if rows.start == rows.stop:
            raise EditError(f"there is no beat from {start_s:g} to {end_s:g} s")
        return edit
    beat = _beat_near(start_s, SAME_BEAT_S, analysis)
    if isinstance(edit, values.AddBeat):
        if beat is not None:
            raise EditError(f"there is a beat at {analysis.beats.time_s[beat]:.3f} s already")
        if any(first_s < start_s < last_s for first_s, last_s in analysis.info.gaps):
            raise EditError(f"nothing was recorded at {start_s:g} s")
        return edit
    if beat is None:
        raise EditError(f"there is no beat within {SAME_BEAT_S * 1000:g} ms of {start_s:g} s")
    time_s = float(analysis.beats.time_s[beat])
    if isinstance(edit, values.DeleteBeat):
        return replace(edit, time_s=time_s)
    return replace(edit, start_s=time_s, end_s=time_s)


def _check_reference_beat(time_s: float, analysis: Analysis) -> None:
    beat = _beat_near(time_s, _MAX_TO_REFERENCE_BEAT_S, analysis)
    if beat is None or np.isnan(analysis.levels.st_uv[beat]).all():
        raise EditError("the ST segment of that beat is not measured, so it cannot be the reference beat")


def _beat_near(time_s: float, reach_s: float, analysis: Analysis) -> int | None:
    times_s = analysis.beats.time_s
    if not len(times_s):
        return None
    beat = int(nearest(times_s, np.array([time_s]))[0])
    return beat if abs(times_s[beat] - time_s) <= reach_s else None


def _check_lead(lead: int | None, info: RecordingInfo) -> None:
    if lead is not None and not 0 <= lead < len(info.lead_names):
        raise EditError(f"there is no lead {lead}; the leads are 0 to {len(info.lead_names) - 1}")


def _check_span(start_s: float, end_s: float, info: RecordingInfo) -> None:
    if not start_s <= end_s:
        raise EditError(f"the span ends at {end_s:g} s, before its start at {start_s:g} s")
    if end_s < 0 or start_s > info.duration_s:
        raise EditError(f"{start_s:g} s is outside the recording, which lasts {info.duration_s:g} s")


def _check_episode(lead: int, span: Span, seen_uv: float | None, analysis: Analysis) -> None:
    duration_s, name = analysis.info.duration_s, analysis.info.lead_names[lead]
    if span.onset_s < 0 or span.end_s > duration_s:
        raise EditError(f"an episode must lie within the recording, which lasts {duration_s:g} s")
    if span.end_s - span.onset_s < TREND_STEP_S:
        raise EditError(f"an episode must end at least {TREND_STEP_S} s after its onset")
    if not extremum(analysis.deviation_uv[:, lead], span, None):
        raise EditError(f"nothing is measured in {name} there, so an episode would have no size")
    if not extremum(analysis.deviation_uv[:, lead], span, seen_uv):
        raise EditError(f"{name} deviates only the other way there; add a new episode instead")
