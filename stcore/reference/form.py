"""Telling a change of posture from ischemia by the form of the difference between two beats."""

from dataclasses import dataclass

import numpy as np

from stcore.measure.averages import BEAT_TIME_MS
from stcore.measure.levels import SLOPE_FROM_MS, Reading
from stcore.results import SAMPLE_MS
from stcore.series import Floats

# The change of the QRS over that of the ST level. Under this it counts as none, and from twice it as clear.
SAME_QRS_RATIO = 0.5
# Posture reaches this ratio, and ischemia seldom does.
POSITIONAL_QRS_RATIO = 1.5
# Spasm and exercise can reach this one, but a turn of the heart leaves this share of their ST change.
_MAX_SPASM_RATIO = 4
_UNEXPLAINED_SHARE = 0.9
# Where a turn leaves less than this share, a smaller change of the QRS will do, in proportion.
_PARTLY_EXPLAINED_SHARE = 0.75
# The heart's vector has three dimensions. Further leads, in which the ST segment hardly moves, add noise.
_MAX_LEADS = 3
# Leads that are all but copies of each other must not be mixed with huge gains.
_RIDGE = 1e-3


@dataclass(frozen=True)
class Form:
    """How a beat differs from another. The shares are of `st_uv`, the ST difference in one lead."""

    st_uv: float
    # The RMS difference over the QRS, less a ramp up to the difference at J, over the RMS ST difference.
    qrs_ratio: float
    # That difference over the QRS itself.
    qrs_percent: float
    # Its mean. It is negative where the QRS moves against the ST segment, as it does with posture.
    qrs_share: float
    # What is left once the other beat's leads are remixed to fit the QRS.
    unexplained_share: float
    # The difference at the start of the ST segment, which the T wave does not reach.
    early_share: float

    def is_positional(self, min_qrs_ratio: float = POSITIONAL_QRS_RATIO) -> bool:
        is_spasm = self.qrs_share > 0 and self.unexplained_share >= _UNEXPLAINED_SHARE
        is_spasm &= self.qrs_ratio < _MAX_SPASM_RATIO
        unexplained = min(self.unexplained_share / _PARTLY_EXPLAINED_SHARE, 1)
        return self.qrs_ratio >= min_qrs_ratio * unexplained and not is_spasm


def form_of(
    wave_uv: Floats, other_uv: Floats, irp_ms: float, j_ms: float, st_ms: float, lead: int | None = None
) -> Form | None:
    """Compare two aligned beats [lead, sample] at the same points, in a `lead` or where they differ most.

    Returns None if that lead is not in both, or they do not differ.
    """
    both_uv = np.stack([wave_uv, other_uv])
    at_ms = np.array([[irp_ms], [j_ms], [j_ms + SLOPE_FROM_MS], [st_ms]])
    # [point, sample] As `mean_around`, in one product.
    shares = ((Reading.st_width_ms + SAMPLE_MS) / 2 - np.abs(BEAT_TIME_MS - at_ms)).clip(0, SAMPLE_MS)
    irp_uv, *read_uv = np.moveaxis(both_uv @ shares.T / Reading.st_width_ms, 2, 0)
    j_uv, early_uv, st_uv = (np.subtract(*(each_uv - irp_uv)) for each_uv in read_uv)
    leads = np.argsort(-np.abs(st_uv))[: min(np.count_nonzero(np.isfinite(st_uv)), _MAX_LEADS)].tolist()
    if lead is not None:
        leads = [lead, *(each for each in leads if each != lead)][:_MAX_LEADS]
    in_qrs = (irp_ms + Reading.irp_width_ms / 2 <= BEAT_TIME_MS) & (j_ms >= BEAT_TIME_MS)
    if not leads or not abs(size_uv := float(st_uv[leads[0]])) > 0 or not in_qrs.any():
        return None
    own_uv, model_uv = (both_uv - irp_uv[..., None])[:, leads][..., in_qrs]
    change_uv = own_uv - model_uv - j_uv[leads, None] * np.linspace(0, 1, own_uv.shape[1])
    products = model_uv @ model_uv.T
    energy = np.trace(products) + 1
    mixing = np.linalg.solve(products + _RIDGE * energy * np.eye(len(leads)), model_uv @ change_uv[0])
    model_st_uv = (read_uv[2] - irp_uv)[1, leads]
    return Form(
        st_uv=size_uv,
        qrs_ratio=float(np.sqrt(np.mean(change_uv**2) / np.mean(st_uv[leads] ** 2))),
        qrs_percent=float(100 * np.sqrt(np.sum(change_uv[0] ** 2) / (products[0, 0] + 1))),
        qrs_share=float(change_uv[0].mean()) / size_uv,
        unexplained_share=1 - float(mixing @ model_st_uv) / size_uv,
        early_share=float(early_uv[leads[0]]) / size_uv,
    )
