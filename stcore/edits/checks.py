"""The queue: every finding that needs the reader, each once, the most dangerous first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcore.edits.doubts import J_POINT, NOISE, find_doubts
from stcore.edits.reference import judge_shift
from stcore.edits.spans import steps_within
from stcore.edits.verdicts import judge, overlap, verdict_notices
from stcore.edits.wording import counted, signed
from stcore.episodes.detect import Protocol, protocol_of, unrated_near_misses
from stcore.recording.base import DiaryEvent
from stcore.results import TREND_STEP_S, Analysis, Episode, Kind, Shift, Status
from stcore.results import edit_values as values
from stcore.results.diary import entries_near, symptoms_of
from stcore.results.edit_values import Edit, Verdict
from stcore.results.episodes import ATRIAL_WAVES
from stcore.results.faults import Fault, cautions_during
from stcore.results.groups import EpisodeGroup, group_episodes
from stcore.results.phrases import lasting_text
from stcore.results.rhythm import FlagKind, RhythmFlag, by_danger
from stcore.series import runs

RHYTHM, SYMPTOM, VERDICT, EPISODE = "rhythm", "symptom", "verdict", "episode"
POSITIONAL, NEAR_MISS, SHIFT, FAULT = "positional", "near miss", "shift", "fault"
# The ST changes that add nothing to the burden until the reader says that they are real, by name.
UNCOUNTED = {POSITIONAL: "Positional change", NEAR_MISS: "Near miss"}

# A rate within these limits is flagged often and is seldom urgent, so it waits until after the episodes.
_MILD_RATE = "mild rate"
_MILD_RATES_BPM = 30, 180
_UNREADABLE = "unreadable"
# A fault that can turn an episode round comes before the episodes.
_RANKS = (
    *(RHYTHM, SYMPTOM, FAULT, VERDICT, EPISODE, _MILD_RATE),
    *(POSITIONAL, NEAR_MISS, SHIFT, _UNREADABLE, J_POINT, NOISE),
)
# How long a flag of each kind lasts when it is half way up its rank.
_GRAVE_FLAG_S = {
    FlagKind.NO_BEATS: 2,
    FlagKind.PAUSE: 3,
    FlagKind.WIDE_RUN: 4,
    FlagKind.FAST: 60,
    FlagKind.SLOW: 60,
}
# The same for the size of an ST change, and for the length of a fault or a doubt.
_GRAVE_UV = 400
_GRAVE_DOUBT_S = 600
# The cursor lands this far into a flag or a fault, so that even a narrow strip shows how it begins.
_INTO_SPAN_S = 2
# A noisy day has hundreds of noisy minutes. Only the worst are listed.
_MAX_OF_A_TOPIC = 10


@dataclass(frozen=True)
class Check:
    """A finding of the queue. `confirm` says that it is real and `reject` that it is not."""

    topic: str
    text: str
    # Where to put the cursor, and the stretch in question. A `lead` of None means every lead.
    time_s: float
    start_s: float
    end_s: float
    lead: int | None
    # From 0 to 1: how much is at stake. A verdict does not change it.
    score: float
    # The episodes in question, or those that a near miss or a positional change would be.
    group: EpisodeGroup | None = None
    flag: RhythmFlag | None = None
    shift: Shift | None = None
    # Every place that has the same fault.
    faults: tuple[Fault, ...] = ()
    # Those that came with it, which have no place of their own in the queue.
    symptoms: tuple[DiaryEvent, ...] = ()
    # What a near miss lacks. Empty if it meets the criterion, and was set aside for another reason.
    shortfall: str = ""
    # "automatic" until it has been judged.
    status: Status = Status.AUTOMATIC

    @property
    def episode(self) -> Episode | None:
        """The episode in the lead that shows it best."""
        return self.group.main if self.group else None

    @property
    def companions(self) -> tuple[Episode, ...]:
        """Those of the same event in other leads, which the answers judge too."""
        return tuple(each for each in self.group.episodes if each != self.episode) if self.group else ()

    @property
    def episodes(self) -> tuple[Episode, ...]:
        """The `episode` and its `companions`."""
        return (self.episode, *self.companions) if self.episode else ()

    @property
    def is_open(self) -> bool:
        """Whether it still waits for a verdict."""
        return self.status == Status.AUTOMATIC

    @property
    def is_unmeasured(self) -> bool:
        """Whether it is a place where nothing was measured, which no verdict can change."""
        return self.faults[0].is_unreadable if self.faults else self.topic == NOISE and self.lead is None

    @property
    def key(self) -> tuple[str, float, float]:
        """What tells it from the others, and stays the same through a verdict."""
        return self.flag.kind if self.flag else self.topic, self.start_s, self.end_s

    @property
    def done(self) -> values.MarkChecked:
        """The edit that takes it off the list and changes nothing else."""
        return values.MarkChecked(self.topic, self.start_s, self.end_s, self.lead)

    @property
    def answers(self) -> tuple[str, str]:
        """What `confirm` and `reject` do, in words."""
        if self.topic in UNCOUNTED:
            return "Count as episode", "Not an episode"
        if self.episode or self.flag or self.shift:
            noun = "episode" if self.episode else "flag" if self.flag else "shift"
            return f"Confirm {noun}", f"Reject {noun}"
        if self.topic == SYMPTOM:
            return "Confirm symptom", "Not a symptom"
        if self.topic == VERDICT:
            return "Keep verdict", "Drop verdict"
        if self.is_unmeasured:
            return "Confirm fault", "Dismiss"
        return "Real: keep it", "Artefact: exclude it"

    @property
    def confirm(self) -> tuple[Edit, ...]:
        """The edits, one undo step, which say that it is real."""
        if self.topic in UNCOUNTED:
            return tuple(values.AddEpisode(each.lead, each.onset_s, each.end_s) for each in self.episodes)
        seen = (_symptom(entry).done for entry in self.symptoms if self.topic != SYMPTOM)
        return *(self._verdicts("confirmed") or (self.done,)), *seen

    @property
    def reject(self) -> tuple[Edit, ...]:
        """The edits, one undo step, which say that it is not."""
        if self.topic in UNCOUNTED or self.is_unmeasured:
            return (self.done,)
        if verdicts := self._verdicts("rejected"):
            return verdicts
        if self.topic == SYMPTOM:
            (entry,) = self.symptoms
            same = entry.time_s, entry.text
            return (values.ChangeEvent(*same, *same, kind="note", end_s=entry.end_s),)
        if self.topic == VERDICT and self.lead is not None:
            return (values.ResetEpisode(self.lead, self.start_s, self.end_s),)
        places: Sequence[Fault | Check] = self.faults or (self,)
        return *(values.Exclude(each.start_s, each.end_s, each.lead) for each in places), self.done

    def _verdicts(self, status: Verdict) -> tuple[Edit, ...]:
        if flag := self.flag:
            return (values.JudgeFlag(flag.kind.value, flag.onset_s, flag.end_s, status),)
        if self.shift:
            return (judge_shift(self.shift, status),)
        # Confirming an event does not bring back a lead that was overruled.
        episodes = self.group.kept if self.group and status == "confirmed" else self.episodes
        return tuple(judge(each, status=status) for each in episodes)


def find_checks(analysis: Analysis) -> tuple[Check, ...]:
    """Return the findings of an analysis that still wait for a verdict, the most dangerous first."""
    return tuple(check for check in find_queue(analysis) if check.is_open)


def find_queue(analysis: Analysis) -> tuple[Check, ...]:
    """Return all the findings of an analysis, judged or not, the most dangerous first."""
    marks = [edit for edit in analysis.edits if isinstance(edit, values.MarkChecked)]
    protocol = protocol_of(analysis.settings)
    checks = [*_flags(analysis), *_episodes(analysis, marks)]
    checks += _symptoms(analysis, checks, marks)
    checks += _uncounted(analysis, protocol, checks)
    checks += _shifts(analysis, protocol)
    checks += _faults(analysis)
    checks += _worst(_doubts(analysis, protocol, checks))
    return tuple(sorted((_marked(check, marks, analysis.edits) for check in checks), key=rank_of))


def shift_check(shift: Shift, lead_names: Sequence[str]) -> Check:
    """Return a shift as a finding, whatever its size."""
    steps_uv = [step_uv or 0 for step_uv in shift.step_uv]
    lead = int(np.abs(steps_uv).argmax())
    text = f"{shift.kind.capitalize()} shift of {signed(steps_uv[lead])} µV in {lead_names[lead]}"
    status = Status.ADDED if shift.is_manual and shift.status == Status.AUTOMATIC else shift.status
    score = _score(SHIFT, abs(steps_uv[lead]) / _GRAVE_UV)
    return Check(
        SHIFT, text, shift.time_s, shift.time_s, shift.time_s, lead, score, shift=shift, status=status
    )


def _score(rank: str, gravity: float) -> float:
    """Return a score within a rank. A `gravity` of 1 is half way up it."""
    return (len(_RANKS) - 1 - _RANKS.index(rank) + gravity / (gravity + 1)) / len(_RANKS)


def rank_of(check: Check) -> tuple[float, float]:
    """Return what the queue is sorted by."""
    return -check.score, check.time_s


def _worst(checks: Iterable[Check]) -> list[Check]:
    return sorted(checks, key=rank_of)[:_MAX_OF_A_TOPIC]


def _marked(check: Check, marks: list[values.MarkChecked], edits: tuple[Edit, ...]) -> Check:
    if not (check.is_open and _is_marked(check, marks)):
        return check
    is_rejected = check.topic in UNCOUNTED or (
        check.faults and not check.is_unmeasured and check.reject[0] in edits
    )
    return replace(check, status=Status.REJECTED if is_rejected else Status.CONFIRMED)


def _is_marked(check: Check, marks: list[values.MarkChecked]) -> bool:
    if check.topic in (SYMPTOM, RHYTHM):
        return check.done in marks
    return any(
        mark.topic == check.topic
        and mark.lead in (None, check.lead)
        and min(mark.end_s, check.end_s) - max(mark.start_s, check.start_s)
        >= (check.end_s - check.start_s) / 2
        for mark in marks
    )


def _with_symptoms(text: str, symptoms: Iterable[DiaryEvent]) -> str:
    return "; ".join([text, *(f"symptom: {each.text}" for each in symptoms)])


def _flags(analysis: Analysis) -> Iterator[Check]:
    """A symptom goes with the flag that holds it, or else with the most dangerous one within its reach."""
    flags = by_danger(analysis.rhythm_flags or ())
    flag_of: dict[DiaryEvent, RhythmFlag] = {}
    for flag in (each for each in flags if each.status != Status.REJECTED):
        for entry in (each for each in entries_near(analysis, flag) if each.kind == "symptom"):
            if entry not in flag_of or flag.onset_s <= entry.time_s <= flag.end_s:
                flag_of[entry] = flag
    for flag in flags:
        symptoms = tuple(entry for entry, own in flag_of.items() if own is flag)
        text = _with_symptoms(f"Rhythm flag: {flag.text}", symptoms)
        is_mild = flag.kind in (FlagKind.SLOW, FlagKind.FAST) and not symptoms
        is_mild &= _MILD_RATES_BPM[0] <= (flag.hr_bpm or 0) <= _MILD_RATES_BPM[1]
        gravity = flag.duration_s / _GRAVE_FLAG_S[flag.kind]
        score = _score(_MILD_RATE if is_mild else RHYTHM, gravity)
        time_s = flag.extreme_s or min(flag.focus_s, flag.onset_s + _INTO_SPAN_S)
        place = time_s, flag.onset_s, flag.end_s, None
        yield Check(RHYTHM, text, *place, score, flag=flag, symptoms=symptoms, status=flag.status)


def _symptom(entry: DiaryEvent) -> Check:
    place = entry.time_s, entry.time_s, entry.end_s or entry.time_s, None
    return Check(SYMPTOM, f"Symptom: {entry.text}", *place, _score(SYMPTOM, 1), symptoms=(entry,))


def _symptoms(analysis: Analysis, others: list[Check], marks: list[values.MarkChecked]) -> list[Check]:
    """A symptom is listed with its flag or episode, unless that was rejected or was confirmed without it."""
    listed = {
        entry
        for check in others
        for entry in check.symptoms
        if check.is_open or (check.status != Status.REJECTED and _symptom(entry).done in marks)
    }
    entries = dict.fromkeys(analysis.info.events)
    return [_symptom(entry) for entry in entries if entry.kind == "symptom" and entry not in listed]


def _of_group(
    analysis: Analysis, topic: str, group: EpisodeGroup, name: str, gravity: float, **fields: Any
) -> Check:
    """`fields` are further fields of the check."""
    main = group.main
    own, *opposite = (
        f"{change} in {', '.join(analysis.info.lead_names[lead] for lead in leads)}"
        for change, leads in group.changes.items()
    )
    text = f"{name}: {own}, {signed(main.extremum_uv)} µV, {lasting_text(group.duration_s)}"
    text += "".join(f", with {each}" for each in opposite)
    cautions = cautions_during(analysis.faults, main.lead, group.onset_s, group.end_s)
    if cautions := cautions + (ATRIAL_WAVES,) * (ATRIAL_WAVES in main.evidence.doubts):
        text += f" ({', '.join(cautions)})"
    place = main.extremum_s, group.onset_s, group.end_s, main.lead
    text = _with_symptoms(text, fields.get("symptoms", ()))
    return Check(topic, text, *place, _score(topic, gravity), group, **fields)


def _gravity(episode: Episode) -> float:
    """An elevation counts double, and so does an ischemic kind."""
    doublings = (episode.change == "elevation") + (episode.kind == Kind.ISCHEMIC)
    return abs(episode.extremum_uv) / _GRAVE_UV * 2.0**doublings


def _episodes(analysis: Analysis, marks: list[values.MarkChecked]) -> Iterator[Check]:
    """An episode that has changed since its verdict is listed as that verdict, and not a second time."""
    edits = [edit for edit in analysis.edits if isinstance(edit, values.EpisodeEdit)]
    notices = []
    if analysis.verdict_notices:
        notices = verdict_notices(analysis.automatic_episodes, edits, analysis.deviation_uv, analysis.info)
    for group in group_episodes(analysis.episodes):
        symptoms = symptoms_of(analysis, group)
        gravity = max(map(_gravity, group.episodes)) * (1 + bool(symptoms))
        name = f"{group.main.kind.capitalize()} episode"
        judged = (each.status for each in group.kept if each.status != Status.AUTOMATIC)
        status = next(judged, Status.AUTOMATIC)
        if own := [notice for notice in notices if any(overlap(each, notice) for each in group.episodes)]:
            notices = [notice for notice in notices if notice not in own]
            changed = _of_group(analysis, VERDICT, group, name, gravity, symptoms=symptoms)
            if not _is_marked(changed, marks):
                yield replace(changed, text=" ".join(notice.text for notice in own))
                continue
        yield _of_group(analysis, EPISODE, group, name, gravity, symptoms=symptoms, status=status)
    for notice in notices:
        place = (notice.onset_s + notice.end_s) / 2, notice.onset_s, notice.end_s, notice.lead
        yield Check(VERDICT, notice.text, *place, _score(VERDICT, 1))


def _uncounted(analysis: Analysis, protocol: Protocol, episodes: list[Check]) -> list[Check]:
    """Return the positional changes, and then the near misses, that are not listed in their lead already."""
    is_known = np.zeros(analysis.deviation_uv.shape[::-1], bool)
    for check in episodes:
        for each in check.episodes:
            rows = steps_within(min(check.start_s, each.onset_s), max(check.end_s, each.end_s))
            is_known[each.lead, rows] = True
    for each in analysis.automatic_episodes:
        is_known[each.lead, steps_within(each.onset_s, each.end_s)] = True

    def new_groups(found: Iterable[Episode]) -> tuple[EpisodeGroup, ...]:
        new = []
        for each in found:
            own = is_known[each.lead, steps_within(each.onset_s, each.end_s)]
            # One that only touches another at an edge is a finding of its own.
            if not own[1:-1].any():
                own[:] = True
                new.append(each)
        return group_episodes(new)

    changes = [
        _of_group(analysis, POSITIONAL, group, UNCOUNTED[POSITIONAL], _gravity(group.main))
        for group in new_groups(analysis.positional_changes or ())
    ]
    if analysis.near_misses is None:
        unrated = new_groups(unrated_near_misses(analysis.deviation_uv, protocol))
        return changes + _worst(_near_miss(analysis, protocol, group) for group in unrated)
    return changes + [_near_miss(analysis, protocol, group) for group in new_groups(analysis.near_misses)]


def _near_miss(analysis: Analysis, protocol: Protocol, group: EpisodeGroup) -> Check:
    """What met the criterion and was set aside comes before what fell short of it."""
    main = group.main
    size_uv = protocol.size_uv(main.extremum_uv)
    held = runs(np.abs(analysis.deviation_uv[steps_within(main.onset_s, main.end_s), main.lead]) >= size_uv)
    held_s = np.diff(held).max(initial=0) * TREND_STEP_S
    is_short = held_s < protocol.hold_s
    gravity = (group.confidence or min(_gravity(main), 1)) + (not is_short)
    shortfall = (
        f"it holds {size_uv:g} µV for {held_s:g} s, and needs {protocol.hold_s:g} s" if is_short else ""
    )
    return _of_group(analysis, NEAR_MISS, group, UNCOUNTED[NEAR_MISS], gravity, shortfall=shortfall)


def _shifts(analysis: Analysis, protocol: Protocol) -> Iterator[Check]:
    """A shift can hide an episode if its step would be one."""
    for shift in analysis.shifts:
        if any(step_uv and abs(step_uv) >= protocol.size_uv(step_uv) for step_uv in shift.step_uv):
            yield shift_check(shift, analysis.info.lead_names)


def _faults(analysis: Analysis) -> Iterator[Check]:
    """Each reason is listed once, at its longest place. What cannot be read has the topic "noise"."""
    alike: dict[tuple[str, bool], list[Fault]] = defaultdict(list)
    for fault in analysis.faults or ():
        alike[fault.reason, fault.is_unreadable].append(fault)
    for (reason, is_unreadable), faults in alike.items():
        worst = max(faults, key=lambda fault: fault.end_s - fault.start_s)
        length_s = worst.end_s - worst.start_s
        text = f"{'Not measured' if is_unreadable else 'ST in doubt'}: {reason}"
        text += f", {counted(len(faults), 'place')}" if len(faults) > 1 else ""
        place = worst.start_s + min(length_s / 2, _INTO_SPAN_S), worst.start_s, worst.end_s, worst.lead
        topic = NOISE if is_unreadable else FAULT
        score = _score(_UNREADABLE if is_unreadable else FAULT, length_s / _GRAVE_DOUBT_S)
        yield Check(topic, text, *place, score, faults=tuple(faults))


def _doubts(analysis: Analysis, protocol: Protocol, others: list[Check]) -> Iterator[Check]:
    listed_s = [(each.start_s, each.end_s) for each in others if not (each.faults or each.topic == SYMPTOM)]
    listed_s += [(each.start_s, each.end_s) for each in analysis.faults or ()]
    for topic, text, start_s, end_s, lead in find_doubts(analysis, protocol, listed_s):
        score = _score(topic, (end_s - start_s) / _GRAVE_DOUBT_S)
        yield Check(topic, text, (start_s + end_s) / 2, start_s, end_s, lead, score)
