"""The concerns against the databases' own labels: `python -m tests.benchmarks.fitness`."""

import re
from collections import Counter

from stcore.recording.formats import open_recording
from stcore.results import Concern
from tests.benchmarks.records import DATA
from tests.support.altered import analyse

FOLDERS = ("mitdb", "mitdb-conduction", "ludb")
# The concerns that the databases have a label for.
LABELLED = (Concern.PACED, Concern.WIDE_QRS, Concern.CHANGING_CONDUCTION, Concern.IRREGULAR_RHYTHM)


def labelled_by_beats(path):
    """From the MIT-BIH annotations. Pre-excited beats are coded N, under a rhythm of their own."""
    import wfdb

    marks, rhythm, kinds, irregular = wfdb.rdann(str(path.with_suffix("")), "atr"), "", Counter(), 0
    for code, note in zip(marks.symbol, marks.aux_note, strict=True):
        rhythm = note.strip("\0") if code == "+" else rhythm
        if code in "NLR/f":
            kinds["pre-excited" if rhythm == "(PREX" else code.replace("f", "/")] += 1
            irregular += rhythm in ("(AFIB", "(AFL")
    share = {kind: count / kinds.total() for kind, count in kinds.items()}
    return {
        Concern.PACED: share.get("/", 0) >= 0.01,
        Concern.WIDE_QRS: max(share, key=share.get) != "N",
        Concern.CHANGING_CONDUCTION: sum(share[kind] >= 0.01 for kind in share if kind != "/") > 1,
        Concern.IRREGULAR_RHYTHM: irregular >= 0.1 * kinds.total(),
    }


def labelled_by_diagnoses(path):
    """From a LUDB header. A paced ventricle beats regularly whatever the atria do."""
    header = path.read_text()
    is_paced = bool(re.search("ventricular pacing", header))
    return {
        Concern.PACED: is_paced,
        Concern.WIDE_QRS: is_paced or bool(re.search("Complete .* bundle branch block", header)),
        Concern.CHANGING_CONDUCTION: "Aberrant conduction" in header,
        Concern.IRREGULAR_RHYTHM: bool(re.search("Atrial (fibrillation|flutter)", header)) and not is_paced,
    }


def compare(data_dir):
    """Return (record, concern, labelled, raised) for each record and each concern with a label."""
    rows = []
    for path in (path for folder in FOLDERS for path in sorted((data_dir / folder).glob("*.hea"))):
        labels = labelled_by_diagnoses(path) if path.parent.name == "ludb" else labelled_by_beats(path)
        with open_recording(path) as recording:
            concerns = analyse(recording).summary.fitness.concerns
        rows += [
            (f"{path.parent.name}/{path.stem}", each, labels[each], each in concerns) for each in LABELLED
        ]
    return rows


if __name__ == "__main__":
    compared = compare(DATA)
    print("concern               labelled  of those raised  raised without label  agreement")
    for concern in LABELLED:
        counts = Counter((labelled, raised) for _, each, labelled, raised in compared if each == concern)
        agreed = (counts[True, True] + counts[False, False]) / counts.total()
        labelled = counts[True, True] + counts[True, False]
        print(f"{concern:<22}{labelled:8}{counts[True, True]:17}{counts[False, True]:22}{agreed:11.1%}")
    wrong = [row for row in compared if row[2] != row[3]]
    print(f"all cases {1 - len(wrong) / len(compared):.1%}", end="; ")
    wrong_share = len({row[0] for row in wrong}) / len({row[0] for row in compared})
    print(f"records with every concern right {1 - wrong_share:.1%}")
    for record, concern, labelled, _ in wrong:
        print(f"{record}: {concern} {'missed' if labelled else 'raised'}")
