"""From the deviation to what is counted, and what is only listed."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from stcore.episodes.detect import Protocol
from stcore.episodes.evidence import Compared, ischemia_prevails, with_cautions
from stcore.measure.changes import differing_rows
from stcore.results import TREND_STEP_S, Episode, Kind
from stcore.results.episodes import SURE_CONFIDENCE, Objection
from stcore.runtime.job import Job
from stcore.runtime.memo import Earlier
from stcore.runtime.stage import Stage
from stcore.series import Floats

_ONSET = attrgetter("onset_s", "lead")
# An episode's evidence reads the corrected trends no further from it than this.
_EVIDENCE_REACH_S = 60
_MIN_CONFIDENCE = 0.02
# A reader has time for only so many near misses and positional changes: the likeliest near misses are kept.
_MAX_LISTED_A_DAY = 20
_MAX_LISTED_IN_A_SHORT_RECORDING = 5


class FindingInputs(NamedTuple):
    compared: Compared
    deviation_uv: Floats
    # As the stages of `Method`.
    find_episodes: Stage[tuple[Episode, ...]]
    find_near_misses: Stage[tuple[Episode, ...]] | None
    add_evidence: Stage[Episode]

    def described(self, episode: Episode) -> Episode:
        """Return an episode with its kind, evidence and cautions."""
        return with_cautions(
            self.add_evidence(self.compared, self.deviation_uv, episode), self.compared.faults
        )


class Findings(NamedTuple):
    episodes: tuple[Episode, ...]
    # None for a method that does not look for them.
    near_misses: tuple[Episode, ...] | None
    positional_changes: tuple[Episode, ...] | None
    # Each candidate as it was found, and as described.
    described: dict[Episode, Episode]


def max_listed(duration_s: float) -> int:
    return max(int(_MAX_LISTED_A_DAY * duration_s / (24 * 3600)), _MAX_LISTED_IN_A_SHORT_RECORDING)


def sort_findings(
    inputs: FindingInputs, job: Job, earlier: Earlier[FindingInputs, Findings] | None = None
) -> Findings:
    """Find and describe the episodes. Those far from any change since an `earlier` result are not redone."""
    job.report("Finding episodes", 0)
    compared, deviation_uv, protocol = inputs.compared, inputs.deviation_uv, inputs.compared.protocol
    found = inputs.find_episodes(compared, deviation_uv, protocol)
    near = inputs.find_near_misses(compared, deviation_uv, found) if inputs.find_near_misses else ()
    known = _still_valid(inputs, earlier) if earlier else {}
    described = {each: known.get(each) or inputs.described(each) for each in (*found, *near)}
    episodes, positional, set_aside = [], [], []
    for episode in map(described.__getitem__, found):
        if episode.evidence.objection == Objection.POSITIONAL:
            positional.append(episode)
        elif episode.evidence.objection or _slope_excludes(episode, protocol):
            set_aside.append(episode)
        else:
            episodes.append(episode)
    episodes, positional = _one_class_an_event(episodes, positional)
    if not inputs.find_near_misses:
        return Findings(ischemia_prevails(episodes), None, None, described)
    room = max_listed(len(deviation_uv) * TREND_STEP_S) - len(positional) - len(set_aside)
    misses = _likeliest([described[each] for each in near], max(room, _MAX_LISTED_IN_A_SHORT_RECORDING))
    misses = sorted((*set_aside, *misses), key=_ONSET)
    return Findings(ischemia_prevails(episodes), tuple(misses), tuple(positional), described)


def _one_class_an_event(
    episodes: list[Episode], positional: list[Episode]
) -> tuple[list[Episode], list[Episode]]:
    """Where one lead looks positional and another does not, both count unless the other is doubtful."""
    counted, listed = set(episodes), set(positional)
    for change in positional:
        others = {each for each in episodes if each.onset_s <= change.extremum_s <= each.end_s}
        doubtful = {
            each for each in others if each.evidence.doubts and (each.confidence or 0) < SURE_CONFIDENCE
        }
        if any(each.counts_as_ischemic for each in others - doubtful):
            reason = "Taken as ischemic: it looks positional, but another lead is ischemic at the same time."
            listed.remove(change)
            counted.add(replace(_objected(change, None, reason), kind=Kind.ISCHEMIC))
        else:
            reason = "Not counted: it is doubtful, and another lead shows a change of posture."
            listed |= {_objected(each, Objection.POSITIONAL, reason) for each in doubtful & counted}
            counted -= doubtful
    return sorted(counted, key=_ONSET), sorted(listed, key=_ONSET)


def _objected(episode: Episode, objection: Objection | None, reason: str) -> Episode:
    return replace(episode, evidence=replace(episode.evidence, objection=objection, reason=reason))


def _slope_excludes(episode: Episode, protocol: Protocol) -> bool:
    return protocol.excludes_upsloping and episode.extremum_uv < 0 and episode.evidence.slope == "up"


def _likeliest(misses: Sequence[Episode], count: int) -> list[Episode]:
    likely = [each for each in misses if (each.confidence or 0) >= _MIN_CONFIDENCE]
    return sorted(likely, key=lambda each: -(each.confidence or 0))[:count]


def _still_valid(inputs: FindingInputs, earlier: Earlier[FindingInputs, Findings]) -> dict[Episode, Episode]:
    new, old = inputs.compared, earlier.inputs.compared

    def shared(each: Compared) -> tuple[object, ...]:
        return each.averager, each.reading, each.references, each.faults, each.protocol

    if shared(new) != shared(old) or inputs.add_evidence != earlier.inputs.add_evidence:
        return {}
    is_changed = differing_rows(inputs.deviation_uv, earlier.inputs.deviation_uv)
    is_changed |= differing_rows(new.trends.level_uv, old.trends.level_uv)
    changed_s = np.flatnonzero(is_changed) * float(TREND_STEP_S)
    return {
        found: described
        for found, described in earlier.result.described.items()
        if changed_s.searchsorted(found.onset_s - _EVIDENCE_REACH_S)
        == changed_s.searchsorted(found.end_s + _EVIDENCE_REACH_S)
    }
