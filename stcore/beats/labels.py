"""Which beats are the patient's usual ones."""

import numpy as np

from stcore.arrays import Bools, Floats, Labels, moving_mean
from stcore.beats.families import Families
from stcore.beats.filters import running_median
from stcore.results import Label

_WFDB_CODES = {
    Label.NORMAL: "NLRB",
    Label.SUPRAVENTRICULAR: "AaJSejn",
    Label.VENTRICULAR: "VrFE!",
    Label.PACED: "/f",
    Label.UNKNOWN: "Q?",
}
LABEL_OF_WFDB_CODE = {code: label.value for label, codes in _WFDB_CODES.items() for code in codes}


def label_beats(time_s: Floats, families: Families) -> Labels:
    before_s = np.diff(time_s, prepend=np.nan)
    after_s = np.diff(time_s, append=np.nan)
    member = families.member
    lean = (before_s < 0.85 * after_s).astype(float) - (after_s < 0.85 * before_s)
    haste = np.bincount(member, lean) / families.count
    main = np.argmax(families.count * np.exp(-3 * haste.clip(min=0) - families.width_ms / 25))
    usual = member == main
    for family in np.flatnonzero((families.count >= 12) & (haste < 0.3)):
        own = member == family
        if (
            families.width_ms[family] < families.width_ms[main] + 16
            and moving_mean(own * 1.0, 21).max() > 0.6
        ):
            usual |= own
    label = np.where(usual, Label.NORMAL.value, Label.VENTRICULAR.value)
    label[usual & _premature(before_s)] = Label.SUPRAVENTRICULAR.value
    return label


def _premature(before_s: Floats) -> Bools:
    usual_s = running_median(before_s, 6)
    scatter_s = running_median(np.abs(before_s - usual_s), 15)
    return before_s < usual_s - np.maximum(0.18 * usual_s, 4 * scatter_s)
