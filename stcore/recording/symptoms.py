"""What kind of entry a text makes. It is a symptom unless every word of it is known to be something else."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from stcore.recording.base import DiaryEvent, EventKind
from stcore.recording.text import fold, tidy

# No patient writes the same thing this often: such a note is a program's.
_MAX_REPEATS = 300


def _words(stems: str) -> str:
    """Return a pattern for any of the words, with an English ending. It is compiled on first use."""
    return rf"\b(?:{'|'.join(stems.split())})(?:e|e?[sd]|[bdgmnpt]?(?:ing|ed))?\b".replace("_", " ")


_SYMPTOM = (
    r"pain|ache|angin|dizz|vertig|palpit|breathless|(?:short\w*|out) of breath|dyspn|faint|syncop|nause|tight"
    r"|discomfort|light.?headed|symptom|diary|button|patient (?:event|mark|activ|trig)|\bfe(?:el|lt)|chest"
    r"|collaps|black\w* ?out|passed out|gasp|chok|sweat|racing|pounding|unwell|poorly|\bhad to|\bwoke with"
    r"|schmerz|schwindel|atemnot|herzrasen|douleur|malaise|dolor|mareo|pijn|duizel"
)
_NO_SYMPTOM = (
    r"\b(?:no|without) (?:symptom|complaint|problem|(?:chest )?pain)s?\b(?! relief)"
    r"|\basymptomatic|\bfe(?:el(?:s|ing)?|lt) (?:fine|well|good|ok(?:ay)?)\b"
)
_MEDICATION = _words(
    r"""(?:[a-z]+_)?[\d.,]+_?(?:mg|mcg|ug|μg|ml|iu|units|puffs?) medication medicine meds tablet pill capsule
    dose spray inhaler injection nitro[a-z]* gtn ntg asa aspirin insulin paracetamol acetaminophen ibuprofen
    digoxin warfarin heparin amiodarone flecainide verapamil diltiazem metformin isosorbide ranolazine
    ivabradine nicorandil beta.?blocker blood_thinner antacid diuretic [a-z]*statin tabletten? medikamente?
    comprime
    [a-z]{2,}(?:lol|pril|sartan|dipine|xaban|gatran|grel|grelor|semide|thiazide|prazole|nitrate|butamol)"""
)
_ACTIVITY = _words(
    r"""activity walk stroll run ran jog hik cycl bik bicycle rid swim swam exercis workout gym train
    treadmill sport tennis golf football yoga danc play stair upstairs downstairs climb hill uphill
    (?:heavy_)?lift carry garden mow dig shovel housework chore clean vacuum hoover iron laundry wash cook
    shop errand work meeting driv drove commut travel bus car eat ate meal breakfast lunch dinner supper snack
    coffee tea drink drank beer wine alcohol smok cigarette shower bath shav dress toilet bathroom sex
    intercourse argument read tv television watch phone computer rest relax nap sleep slept (?:fell_)?asleep
    bed bedtime wak woke awake got_up get_up sit sat stand stood lying lay lie treppen? spazier[a-z]*
    fruhstuck [a-z]*essen schlaf[a-z]* escalier repas"""
)
_TECHNICAL = _words(
    r"""rec record recorder acquisition measurement session file data study holter monitor device e[ck]g lead
    electrode sensor channel signal cable (?:dis|re)?connect connection montage cal calibrat calibration
    impedance battery bluetooth firmware card memory sync filter gain sampl nois noisy art[ei]fact saturat
    saturation overflow unreadable segment boundary version aufnahme aufzeichnung enregistrement grabacion
    registrazione"""
)
_NEUTRAL = _words(
    r"""[a-z] an the my his her and with to of for from in into on off at up down out after before while
    during then about around until by back took tak taken had hav went go got did do used made came was is
    start begin began stop end finish paus resum normal usual regular daily morning afternoon evening night
    min minute hour one two three half some x km mile flight step brisk briskly light gentle short long quick
    home house dog park town office friend family wife husband kid children lawn snow grocery groceries dishes
    book news chair sofa cup glass none nil ii iii av[rlf] v loose los[st] fail failure check quality low poor
    ok chang replac reattach time date duration gap rate hz uv mv kohm sd sublingual under tongue gestartet
    beendet ende genommen"""
)
# The marks of a program or a database, each of them a whole note.
_CODE = r"""(?x)
    [\W\d_]* | [a-z]\W*\d* | \#\#.* | bad_.* | produced\ by.* | \([a-z0-9+-]+ | \(?a?t\d*[-+]+\d*\)?
    | \(?(?:a?(?:rt|s|scc|gr|lr)?st|urd|noi)(?:\d[-+\d\ ]*)?\)? | missb | pse | ts
    | (?: qrs | r.?(?:peak|wave) | rr | hr | [ps]?v[pe][bcs]? | pvc | pac | ap[bc] | [lr]bbb | n?sr | beat
        | onset | offset | start(?:ed)? | begin | stop(?:ped)? | end | pause | resume | duration ) [\W\d]*
    | (?:(?:normal|sinus|paced|fusion|unknown|\w*ventricular|atrial|premature|nodal)\ ?)+
      (?:beat|rhythm|contraction|ectop\w+)? [\W\d]*"""
# What a scorer, a monitor or a technician writes: sleep scoring, EDF+'s standard texts, and settings.
_SCORING = (
    r"lights? ?(?:on|off|out)|sleep.stage|^stage|epoch|^(?:n?rem|n[1-4]|wake)(?: sleep)?[\W\d]*$|pno?ea"
    r"|arousal|snor(?:e|ing)|desat|spo2|ventilation|(?:periodic|cs) breathing|cheyne|flow limit|spindle"
    r"|k.complex|bruxism|(?:limb|leg|body) movement|movement time|\b(?:rera|p?lms?|rbd|rmd|supine|prone)\b"
    r"|^(?:body )?position|^(?:left|right|upright)$|cardia\b|asystole|fibrillation|atrial flutter"
    r"|^(?:af(?:ib|l)?|n?s?vt|vf)[\W\d]*$|impedance|montage|calibrat|firmware|bluetooth"
)


def names_a_symptom(text: str) -> bool:
    """Tell whether a text has one of the common words for a symptom."""
    return bool(re.search(_SYMPTOM, re.sub(_NO_SYMPTOM, "", fold(text))))


@lru_cache(maxsize=1024)
def suggest_kind(text: str) -> EventKind:
    """Return the likely kind of a diary entry with this text. When in doubt, it is a symptom."""
    if names_a_symptom(text):
        return "symptom"
    rest = fold(text).replace("_", " ")
    kinds: list[EventKind] = []
    vocabularies: tuple[tuple[EventKind, str], ...] = (
        ("medication", _MEDICATION),
        ("activity", _ACTIVITY),
        ("activity", _NO_SYMPTOM),
        ("note", _TECHNICAL),
        # No list holds every brand.
        ("medication", r"\btook (?:my )?[a-z]{6,}"),
    )
    for kind, words in vocabularies:
        rest, count = re.subn(words, " ", rest)
        kinds += [kind] * count
    has_unknown_word = re.search(r"[^\W\d]", re.sub(_NEUTRAL, " ", re.sub(r"\d", " ", rest)))
    return "symptom" if has_unknown_word or not kinds else kinds[0]


def is_technical(text: str) -> bool:
    """Tell whether a file's note is wholly the recorder's or an analyst's, and so of no use in a diary."""
    return bool(re.fullmatch(_CODE, fold(tidy(text)))) or suggest_kind(text) == "note"


def patient_events(notes: Iterable[DiaryEvent]) -> list[DiaryEvent]:
    """Return a file's notes as diary entries, each once and with its likely kind, in time order."""
    entries = {}
    for note in notes:
        # EDF+ names a note's signal after "@@".
        text = tidy(note.text.partition("@@")[0])
        if not is_technical(text):
            is_scored = re.search(_SCORING, fold(text)) and not names_a_symptom(text)
            entries[note.time_s, text] = replace(
                note, text=text, kind="note" if is_scored else suggest_kind(text)
            )
    counts = Counter(re.sub(r"\d", "", text) for _, text in entries)
    return [entries[key] for key in sorted(entries) if counts[re.sub(r"\d", "", key[1])] <= _MAX_REPEATS]
