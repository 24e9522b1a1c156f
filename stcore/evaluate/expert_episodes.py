"""The experts' ST annotations, in the syntaxes of the European ST-T and the Long-Term ST databases."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

from stcore.recording.base import RecordingInfo
from stcore.recording.wfdb.annotations import Annotations, read_annotations
from stcore.results import Episode, Kind

# The Long-Term ST Database has a file for each protocol; they are preferred in this order.
LONG_TERM_SUFFIXES = {"B": ".stb", "A": ".sta", "C": ".stc"}
# The European database keeps its episodes among the beats, and its criteria are those of protocol B.
BEATS_SUFFIX = ".atr"

_EDGE_UV = 50.0
_EDGE = re.compile(
    r"(?P<edge>[(Aa]?)(?P<word>ST|st|rtst)(?P<lead>\d*)(?P<sign>[-+]) ?(?P<size>\d*)(?P<end>\)?)"
)
_SHIFT = re.compile(r"s(?:cc)?st(\d+)")
_EUROPEAN_MARK = re.compile(r"[(A]?(?:ST|T)\d*[-+]", re.IGNORECASE)


@dataclass(frozen=True)
class StMarks:
    """An extremum that is not marked has NaN for its time, and the least size that it must have had."""

    protocol: str
    episodes: tuple[Episode, ...]
    # (lead, time_s) of each axis or conduction shift.
    shifts: tuple[tuple[int, float], ...]

    def in_leads(self, signal_numbers: list[int]) -> "StMarks":
        """Keep the marks of these signals of the record, numbered as leads in that order."""
        lead_of = {number: lead for lead, number in enumerate(signal_numbers)}
        episodes = tuple(
            replace(each, lead=lead_of[each.lead]) for each in self.episodes if each.lead in lead_of
        )
        shifts = tuple((lead_of[number], time_s) for number, time_s in self.shifts if number in lead_of)
        return StMarks(self.protocol, episodes, shifts)


def expert_marks(
    recording_path: Path, info: RecordingInfo, protocol: str | None = None, is_st_annotated: bool = False
) -> StMarks | None:
    """Return the marks in the analysed leads, or None if the record has none by that protocol.

    A file of beats with no ST or T mark says nothing of episodes, unless `is_st_annotated` vouches for it.
    """
    protocols = long_term_protocols(recording_path)
    if protocols:
        protocol = protocol or protocols[0]
        if protocol not in protocols:
            return None
        annotations = read_annotations(recording_path.with_suffix(LONG_TERM_SUFFIXES[protocol]), info.rate_hz)
        marks = long_term_marks(annotations, protocol, info.duration_s)
    else:
        path = recording_path.with_suffix(BEATS_SUFFIX)
        if protocol not in (None, "B") or not path.is_file():
            return None
        annotations = read_annotations(path, info.rate_hz)
        if not (is_st_annotated or has_european_marks(annotations)):
            return None
        marks = european_marks(annotations, info.duration_s)
    return marks.in_leads([info.signal_number(lead) for lead in range(len(info.lead_names))])


def long_term_protocols(recording_path: Path) -> list[str]:
    """Return the protocols that have a file beside the recording, the preferred one first."""
    return [
        name for name, suffix in LONG_TERM_SUFFIXES.items() if recording_path.with_suffix(suffix).is_file()
    ]


def has_european_marks(annotations: Annotations) -> bool:
    return any(_EUROPEAN_MARK.match(text) for _, text in _texts(annotations))


def european_marks(annotations: Annotations, duration_s: float) -> StMarks:
    """Upper case is an episode. Lower case is the artefact between two axis shifts."""
    artefacts = _episodes(annotations, "st", duration_s)
    shifts = [(each.lead, time_s) for each in artefacts for time_s in (each.onset_s, each.end_s)]
    episodes = _episodes(annotations, "ST", duration_s)
    return StMarks("B", _in_order(episodes), tuple(shift for shift in shifts if 0 < shift[1] < duration_s))


def long_term_marks(annotations: Annotations, protocol: str, duration_s: float) -> StMarks:
    """Lower case is an ischemic episode, `rtst` a rate-related one, and shifts have marks of their own."""
    rate_related = [
        replace(each, kind=Kind.RATE_RELATED) for each in _episodes(annotations, "rtst", duration_s)
    ]
    shifts = [(int(mark[1]), time_s) for time_s, text in _texts(annotations) if (mark := _SHIFT.match(text))]
    return StMarks(
        protocol, _in_order(_episodes(annotations, "st", duration_s) + rate_related), tuple(shifts)
    )


def _texts(annotations: Annotations) -> list[tuple[float, str]]:
    return [
        (float(annotations.time_s[row]), text.strip()) for row, text in enumerate(annotations.aux) if text
    ]


def _in_order(episodes: list[Episode]) -> tuple[Episode, ...]:
    return tuple(sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead)))


def _episodes(annotations: Annotations, word: str, duration_s: float) -> list[Episode]:
    """Join the marks of one word. A missing onset or end is the record's edge, or a neighbour's."""
    episodes = []
    under_way: dict[int, Episode] = {}
    last_end_s: dict[int, float] = {}
    for time_s, text in _texts(annotations):
        mark = _EDGE.match(text)
        if not mark or mark["word"] != word:
            continue
        lead, sign = int(mark["lead"] or 0), float(f"{mark['sign']}1")
        episode = under_way.pop(lead, None)
        if episode and mark["edge"] == "(":
            episodes.append(replace(episode, end_s=time_s))
        if not episode or mark["edge"] == "(":
            onset_s = time_s if mark["edge"] == "(" else last_end_s.get(lead, 0.0)
            episode = Episode(lead, onset_s, math.nan, duration_s, sign * _EDGE_UV)
        if mark["edge"] in ("A", "a"):
            episode = replace(episode, extremum_s=time_s, extremum_uv=sign * int(mark["size"] or 0))
        if mark["end"]:
            episodes.append(replace(episode, end_s=time_s))
            last_end_s[lead] = time_s
        else:
            under_way[lead] = episode
    return episodes + list(under_way.values())
