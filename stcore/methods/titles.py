"""The methods' names, and how each describes itself, for those who must not wait for their code."""

from dataclasses import dataclass, replace

_LESS_A_LEVEL = "the ST level less a reference level that follows slow drift and shifts"


@dataclass(frozen=True)
class MethodWords:
    title: str
    # How the ST level is read. "{after_j}" stands for the measuring point.
    level: str
    # What the deviation is: in a phrase for a note, and in full.
    deviation: str
    deviation_in_full: str
    # How the leads make an episode, if not each on its own.
    leads: str = ""
    has_averages: bool = True
    has_j_point: bool = True
    has_reference: bool = True


METHOD_WORDS = {
    "isoline": MethodWords(
        "Isoline",
        level="It is read on averages of beats of one shape, {after_j}, against the isoelectric point (IRP) "
        "before the QRS.",
        deviation="the beat less its reference beat, an average of quiet beats near it in time",
        deviation_in_full="The reference beat is the mean of quiet beats of the same shape, weighted by "
        "nearness in time and never taken across a shift. The two are aligned on the QRS and read at the "
        "same points, and the deviation is their difference. A change in which the QRS alters as it does "
        "with posture is listed as positional, and is not counted.",
    ),
    "smrdel": MethodWords(
        "Smrdel 2011",
        level="It is read on averages of neighbouring normal beats, {after_j}, against the isoelectric "
        "point (IRP), the flattest part of the PQ segment.",
        deviation=_LESS_A_LEVEL,
        deviation_in_full="The reference level is the ST level through two moving averages, and the level "
        "itself around each shift. The deviation is the ST level less that.",
    ),
    "jager": MethodWords(
        "Jager 1991",
        level="It is read on the average of each successive epoch of normal beats, at a fixed time after "
        "the fiducial point of the QRS, against the isoelectric point (IRP) before it.",
        deviation=_LESS_A_LEVEL,
        deviation_in_full="The reference level starts at the first averages, follows the ST level while that "
        "stays near it, and steps at each shift. The deviation is the ST level less that.",
        leads="in the two leads that deviate most, taken together",
        has_j_point=False,
    ),
    "uchaipichat": MethodWords(
        "Uchaipichat 2016",
        level="It is read on each single normal beat, {after_j}, against a baseline before the P wave.",
        deviation="the ST level itself, counted from zero",
        deviation_in_full="The deviation is the ST level itself, counted from zero. So a level that is "
        "abnormal all day, or that changes with posture, makes an episode too.",
        has_averages=False,
        has_reference=False,
    ),
}
METHOD_TITLES = {name: words.title for name, words in METHOD_WORDS.items()}
# Up to these releases the default method subtracted a level and not a beat. Their studies still print.
_RELEASES_WITH_A_LEVEL = ("1.0.", "1.1.")


def method_words(method: str, release: str) -> MethodWords:
    """Return how a `method` describes the results that it gave in a `release`."""
    words = METHOD_WORDS[method]
    if method == "isoline" and release.startswith(_RELEASES_WITH_A_LEVEL):
        return replace(words, deviation=_LESS_A_LEVEL, deviation_in_full=f"It is {_LESS_A_LEVEL}.")
    return words
