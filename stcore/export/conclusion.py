"""The findings as judged, in sentences: for a drafted conclusion, page one of the report and the commands."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence

from stcore.edits import checks
from stcore.edits.checks import NEAR_MISS, POSITIONAL, UNCOUNTED, find_queue
from stcore.edits.wording import counted
from stcore.recording.base import RecordingInfo
from stcore.recording.clock import clock_text, duration_text
from stcore.results import Analysis, Concern, Episode, Status, Summary
from stcore.results.diary import EventFinding, Symptoms, event_findings, symptom_status, symptoms_of
from stcore.results.episodes import ATRIAL_WAVES, SLOPE_TERMS
from stcore.results.faults import WITHOUT_ECG, Reason, cautions_during
from stcore.results.groups import LIKELY_ISCHEMIC, EpisodeGroup, group_episodes, worst_episode
from stcore.results.phrases import lasting_text, level_text, listed
from stcore.results.reviewed import Reviewed
from stcore.results.rhythm import FlagKind, RhythmFlag, worst_flags

_MOSTLY_PERCENT = 50
# Not every concern's own name reads well in a sentence.
CONCERN_NOUNS = {concern: concern.value for concern in Concern} | {
    Concern.PACED: "paced beats",
    Concern.RESTING_ST: "abnormal resting ST level",
    Concern.HIGH_PASS: "high-pass filter",
}
_CHECK_NOUNS = {
    checks.RHYTHM: ("rhythm flag", "rhythm flags"),
    checks.SYMPTOM: ("symptom", "symptoms"),
    checks.VERDICT: ("outdated verdict", "outdated verdicts"),
    checks.EPISODE: ("episode", "episodes"),
    POSITIONAL: ("positional change", "positional changes"),
    NEAR_MISS: ("near miss", "near misses"),
    checks.SHIFT: ("large shift", "large shifts"),
    checks.NOISE: ("doubt about the signal", "doubts about the signal"),
}
_FLAG_NOUNS = {
    FlagKind.PAUSE: "a pause",
    FlagKind.SLOW: "a slow rate",
    FlagKind.FAST: "a fast rate",
    FlagKind.WIDE_RUN: "a wide run",
    FlagKind.NO_BEATS: "a large signal in which no beats were found",
}


def draft_conclusion(reviewed: Reviewed, in_mm: bool = False) -> str:
    """Return a conclusion for the reader to edit, from the findings of `reviewed`, in µV or `in_mm`.

    It quotes nothing that anyone typed.
    """
    analysis = reviewed.analysis
    texts = {subject: _as_sentence(subject, text) for subject, text in answers(analysis).items()}
    st = [texts["ST segment"], *_worst_texts(analysis, in_mm)]
    if limits := _limits(analysis):
        st.append(f"Caution for ST reading: {', '.join(limits)}.")
    if uncounted := uncounted_phrases(analysis, in_mm):
        st.append(f"Not counted: {listed(uncounted)}.")
    return "\n".join((texts | {"ST segment": " ".join(st)}).values())


def answers(analysis: Analysis, conclusion: str = "") -> dict[str, str]:
    """Return what an `analysis` says, by subject, less what begins a line of the `conclusion` word for word.

    Flagged rhythm comes before a comforting ST result.
    """
    st, rhythm = {"ST segment": episodes_text(analysis)}, {"Rhythm": rhythm_text(analysis)}
    first = rhythm | st if worst_flags(analysis.rhythm_flags or ()) else st | rhythm
    return {
        subject: text
        for subject, text in (first | {"Symptoms": symptoms_text(analysis)}).items()
        if f"\n{_as_sentence(subject, text)}" not in f"\n{conclusion}"
    }


def _as_sentence(subject: str, text: str) -> str:
    """The other answers name their subject."""
    if subject != "Rhythm":
        return text
    return f"Rhythm{' ' if text.startswith('Flagged') else ': '}{text[0].lower()}{text[1:]}"


def episodes_text(analysis: Analysis) -> str:
    """Return how many ischemic episodes an `analysis` has. A limited reading never gives a bare "none"."""
    summary, fitness = analysis.summary, analysis.summary.fitness
    if not summary.is_assessable and fitness and fitness.paced_percent > _MOSTLY_PERCENT:
        return "Not assessable: most beats are paced, and too few others could be analysed for ST episodes."
    if not summary.is_assessable:
        return "Not assessable: too little could be analysed to say whether there were ST episodes."
    analysed = f"in the {duration_text(summary.analysed_s)} that could be analysed"
    if summary.ischemic_count:
        return f"{ischemic_count_text(summary, analysis.episodes, 'ST episode')} {analysed}."
    if _limits(analysis):
        return (
            f"The ST reading is limited: no ischemic episode was found {analysed}, "
            "but that does not rule out ischemia."
        )
    return f"No ischemic ST episodes {analysed}."


def ischemic_count_text(summary: Summary, episodes: Iterable[Episode], noun: str = "episode") -> str:
    """Return "3 likely ischemic episodes", or "1 ischemic episode and 2 likely ischemic"."""
    likely = sum(group.kind_text == LIKELY_ISCHEMIC for group in group_episodes(episodes))
    confirmed = summary.ischemic_count - likely
    if not likely:
        return counted(confirmed, f"ischemic {noun}")
    if confirmed <= 0:
        return counted(summary.ischemic_count, f"{LIKELY_ISCHEMIC} {noun}")
    return f"{counted(confirmed, f'ischemic {noun}')} and {likely} {LIKELY_ISCHEMIC}"


def uncounted_phrases(analysis: Analysis, in_mm: bool = False) -> list[str]:
    """Return the ST changes of an `analysis` that add nothing to the burden, in µV or `in_mm`."""
    rate_related = analysis.summary.rate_related_count
    phrases = [counted(rate_related, "rate-related episode")] if rate_related else []
    for topic, manner in ((POSITIONAL, ""), (NEAR_MISS, " set aside")):
        if groups := set_aside(analysis, [topic]):
            largest = max((group.main for group in groups), key=lambda episode: abs(episode.extremum_uv))
            noun = _CHECK_NOUNS[topic][len(groups) > 1] + manner
            phrases.append(f"{len(groups)} {noun} (up to {_peak_text(analysis, largest, in_mm)})")
    return phrases


def set_aside(analysis: Analysis, topics: Container[str] = UNCOUNTED) -> list[EpisodeGroup]:
    """Return what meets the criterion in an `analysis` but is not counted, of these `topics` of the queue."""
    # A near miss that the reader has dismissed is no longer in doubt.
    queue = (check for check in find_queue(analysis) if check.is_open or check.topic == POSITIONAL)
    groups = (check.group for check in queue if check.topic in topics and check.group and not check.shortfall)
    objected = (group for group in groups if any(each.evidence.objection for each in group.episodes))
    return sorted(objected, key=lambda group: group.onset_s)


def unchecked_phrases(left: Sequence[checks.Check]) -> dict[str, str]:
    """Return, by topic, how many findings are `left` without a verdict, as "2 rhythm flags"."""
    topics = Counter(check.topic if check.topic in _CHECK_NOUNS else checks.NOISE for check in left)
    topics[checks.SYMPTOM] = len({symptom for check in left for symptom in check.symptoms})
    return {
        topic: f"{count} {plural if count > 1 else singular}"
        for topic, (singular, plural) in _CHECK_NOUNS.items()
        if (count := topics[topic])
    }


def rhythm_text(analysis: Analysis) -> str:
    """Return the worst rhythm flag of each kind in an `analysis`, and what was not analysed."""
    if analysis.rhythm_flags is None:
        return "Not analysed: these results are from a release that did not look at the rhythm."
    kept = Counter(flag.kind for flag in analysis.rhythm_flags if flag.status != Status.REJECTED)
    worst = [
        flag_text(flag, analysis.info) + (f" (the worst of {kept[flag.kind]})" if kept[flag.kind] > 1 else "")
        for flag in worst_flags(analysis.rhythm_flags)
    ]
    rejected = counted(len(analysis.rhythm_flags), "flag")
    if worst:
        found = f"Flagged: {'; '.join(worst)}."
    elif analysis.rhythm_flags:
        found = f"The reader rejected {rejected}, and nothing else was flagged."
    else:
        found = "Nothing was flagged." if analysis.summary.mean_hr_bpm else "No heart rate could be measured."
    lost = (each for each in analysis.faults or () if each.reason == Reason.LOST and each.lead is None)
    length_s, start_s = max(((each.end_s - each.start_s, each.start_s) for each in lost), default=(0, 0))
    if length_s >= analysis.settings.rhythm.pause_s:
        when = f"{duration_text(length_s)} from {when_text(start_s, analysis.info)}"
        found += f" Lost signal may hide a pause (the longest: {when})."
    if kept[FlagKind.NO_BEATS]:
        found += " A large signal with no beats may be a dangerous rhythm, or an artefact."
    fitness = analysis.summary.fitness
    if fitness and Concern.IRREGULAR_RHYTHM in fitness.concerns:
        found += " The rhythm was irregular for some or all of the time."
    return f"{found} Rhythm was not otherwise analysed."


def flag_text(flag: RhythmFlag, info: RecordingInfo) -> str:
    """Return "pause of 9.5 s at 14:05:10", by the clock of `info`."""
    return f"{flag.text} {'at' if flag.kind == FlagKind.PAUSE else 'from'} {when_text(flag.onset_s, info)}"


def when_text(time_s: float, info: RecordingInfo) -> str:
    """Return a time for running text, where no axis or column says whether it is elapsed."""
    return clock_text(time_s, info) + (" elapsed" if info.start_clock_s is None else "")


def symptoms_text(analysis: Analysis) -> str:
    """Return what the symptoms of an `analysis` came with, and how many of its episodes were silent."""
    findings = [finding for finding in event_findings(analysis) if finding.event.kind == "symptom"]
    findings.sort(key=weight_of, reverse=True)
    groups = group_episodes(analysis.episodes)
    uncounted = {event for each in set_aside(analysis) for event in symptoms_of(analysis, each)}
    outcomes = Counter(_came_with(analysis, each, groups, each.event in uncounted) for each in findings)
    total = len(findings)
    if all(event.kind == "note" for event in analysis.info.events):
        return "There is no diary of symptoms to compare with the ECG."
    if not outcomes:
        answer = "The diary has no symptom."
    elif len(outcomes) == 1:
        symptoms = {1: "The one symptom", 2: "Both symptoms"}.get(total, f"All {total} symptoms")
        answer = f"{symptoms} came {next(iter(outcomes))}."
    else:
        parts = "; ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
        answer = f"Of {total} symptoms, {parts.replace(' ', ' came ', 1)}."
    ischemic = [group for group in groups if group.main.counts_as_ischemic]
    silent = sum(symptom_status(analysis, group) == Symptoms.SILENT for group in ischemic)
    if not silent:
        return answer
    episodes = "The episode" if len(ischemic) == 1 else f"{silent} of the {len(ischemic)} episodes"
    return f"{answer} {episodes} {'was' if silent == 1 else 'were'} silent."


def weight_of(finding: EventFinding) -> tuple[bool, ...]:
    """Return a key by which the diary's `finding` that matters most sorts last."""
    is_ischemic = any(episode.counts_as_ischemic for episode in finding.episodes)
    is_symptom = finding.event.kind == "symptom"
    return is_symptom, bool(finding.flags), is_ischemic, bool(finding.episodes), finding.lead is None


def _limits(analysis: Analysis) -> list[str]:
    """Return what limits the ST reading. Time without ECG only shortens the time analysed."""
    concerns = analysis.summary.fitness.concerns if analysis.summary.fitness else ()
    reasons = (fault.reason for fault in analysis.faults or () if fault.reason not in WITHOUT_ECG)
    limits = [*(CONCERN_NOUNS[concern] for concern in concerns), *dict.fromkeys(reasons)]
    is_atrial = any(
        each.counts_as_ischemic and ATRIAL_WAVES in each.evidence.doubts for each in analysis.episodes
    )
    return [*limits, ATRIAL_WAVES] if is_atrial else limits


def _came_with(
    analysis: Analysis, finding: EventFinding, groups: Sequence[EpisodeGroup], has_uncounted: bool
) -> str:
    """A symptom at which the ST segment was not measured never came with, or without, ST change."""
    flags = [_FLAG_NOUNS[flag.kind] for flag in finding.flags or ()]
    if finding.lead is None or not analysis.summary.is_assessable:
        unmeasured = "when the ST segment was not measured"
        return f"with {listed(flags)}, {unmeasured}" if flags else unmeasured
    if near := [group for group in groups if any(each in finding.episodes for each in group.kept)]:
        kind = max(near, key=lambda group: (group.main.counts_as_ischemic, not group.is_unreviewed)).kind_text
        return f"with {listed([*flags, f'{kind} ST change'])}"
    if has_uncounted:
        return f"with {listed([*flags, 'an ST change that is not counted'])}"
    if flags:
        return f"with {listed(flags)} but no ST episode"
    return "with no ST episode" + ("" if finding.flags is None else " or rhythm flag")


def _worst_texts(analysis: Analysis, in_mm: bool) -> list[str]:
    ischemic = [episode for episode in analysis.episodes if episode.counts_as_ischemic]
    texts = [f"Burden {lasting_text(analysis.summary.burden_s)}."] if ischemic else []
    for change in sorted({episode.change for episode in ischemic}):
        if worst := worst_episode(ischemic, change):
            slope = SLOPE_TERMS.get(worst.evidence.slope) if change == "depression" else None
            texts.append(
                f"Largest {change} {_peak_text(analysis, worst, in_mm)}{f', {slope}' if slope else ''}."
            )
    return texts


def _peak_text(analysis: Analysis, episode: Episode, in_mm: bool) -> str:
    place = f"in {analysis.info.lead_names[episode.lead]} at {when_text(episode.extremum_s, analysis.info)}"
    doubts = cautions_during(analysis.faults, episode.lead, episode.onset_s, episode.end_s)
    return ", ".join([f"{level_text(episode.extremum_uv, in_mm)} {place}", *doubts])
