"""From the arguments of a script's calls to the engine's values."""

from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import datetime, time
from typing import Any, Literal

from stcore.episodes.detect import CUSTOM
from stcore.errors import SettingsError
from stcore.recording.base import RecordingInfo
from stcore.recording.diary import parse_diary
from stcore.recording.typed_times import TimeError, parse_start
from stcore.recording.wfdb.header import without_record_name
from stcore.results import Criterion, Settings, Shape
from stcore.results.edit_values import AddEvent, SetStart
from stcore.study.errors import EditError
from stcore.study.validation import plain_text

Lead = int | str


def lead_number(lead: Lead | None, info: RecordingInfo) -> int | None:
    if not isinstance(lead, str):
        return lead
    # An update renames a lead that release 1.0.0 called "record NAME, signal 0".
    for simplified in (str, without_record_name):
        names = [simplified(name) for name in info.lead_names]
        if names.count(simplified(lead)) == 1:
            return names.index(simplified(lead))
    raise EditError(f"{lead!r} does not name one lead; the leads are {', '.join(info.lead_names)}")


def example_s(shape: Shape | None) -> Any:
    """An edit names a shape by the time of one of its beats, since a new analysis may number them anew."""
    if shape is not None and not isinstance(shape, Shape):
        raise EditError(f"{shape!r:.40} is not one of the study's shapes")
    return shape and shape.example_s


def start_edit(start: datetime | time | str) -> SetStart:
    if isinstance(start, datetime | time):
        clock_s = start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6
        return SetStart(clock_s, start.date() if isinstance(start, datetime) else None)
    try:
        return SetStart(*parse_start(str(start)))
    except TimeError as error:
        raise EditError(str(error)) from error


def diary_edits(text: str, info: RecordingInfo) -> list[AddEvent]:
    """Return the edits that add a pasted diary. One that is pasted twice is there once."""
    try:
        events = parse_diary(plain_text(text), info)
    except TimeError as error:
        raise EditError(str(error)) from error
    known = {(each.time_s, each.text) for each in info.events}
    new = [each for each in dict.fromkeys(events) if (each.time_s, each.text) not in known]
    if not new:
        raise EditError("these entries are in the diary already" if events else "there is no entry to add")
    by_clock = info.start_clock_s is not None
    return [AddEvent(each.time_s, each.text, by_clock, each.kind, each.end_s) for each in new]


def changed_settings(
    settings: Settings,
    method: str | None,
    protocol: str | None,
    criterion: Mapping[str, float] | None,
    measuring_point_ms: float | Literal["auto"] | None,
    parameters: Mapping[str, float] | None,
) -> Settings:
    """Return the settings with what is not None changed. A new method starts from its own defaults."""
    if method and method != settings.method:
        settings = replace(settings, method=method, parameters=())
    if parameters is not None:
        settings = replace(settings, parameters=tuple(sorted(parameters.items())))
    if measuring_point_ms is not None:
        settings = replace(
            settings, measuring_point_ms=None if measuring_point_ms == "auto" else measuring_point_ms
        )
    if criterion is not None and protocol not in (None, CUSTOM):
        raise SettingsError(f"give either a criterion or the protocol {protocol}, not both")
    if criterion is not None or protocol == CUSTOM:
        changed = _changed(settings.criterion or Criterion(), criterion or {}, "a criterion")
        return replace(settings, protocol=CUSTOM, criterion=changed)
    return replace(settings, protocol=protocol, criterion=None) if protocol else settings


def with_rhythm(
    settings: Settings, rhythm: Mapping[str, float] | None, diary_reach_s: float | None
) -> Settings:
    """Return the settings with the rhythm limits and the diary's reach changed, as far as they are given."""
    reach_s = settings.diary_reach_s if diary_reach_s is None else diary_reach_s
    return replace(settings, rhythm=_changed(settings.rhythm, rhythm or {}, "rhythm"), diary_reach_s=reach_s)


def _changed(before: Any, changes: Mapping[str, float], what: str) -> Any:
    names = [each.name for each in fields(before)]
    if unknown := sorted(set(changes) - set(names)):
        raise SettingsError(f"{what} has no {unknown[0]!r}; choose from {', '.join(names)}")
    return replace(before, **changes)
