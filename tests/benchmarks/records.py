"""Long recordings for the benchmarks, tiled from real ECG and kept in the temporary folder."""

import os
import tempfile
from pathlib import Path

import numpy as np

DATA = Path(os.environ.get("ISOLINE_DATA", Path(__file__).parents[3] / "shared" / "data"))
FOLDER = Path(tempfile.gettempdir()) / "isoline-benchmarks"
STEP_UV = 5


def real_hour(leads, rate_hz, noisy):
    """An hour of e1304x as int16 [sample, lead]. Leads after its own two are mixtures of them."""
    import wfdb
    from scipy.signal import resample_poly

    pair_uv = 1000 * wfdb.rdrecord(str(DATA / "edb" / "e1304x")).p_signal
    if noisy:
        # Electrode motion for five minutes in every fifteen, and muscle noise throughout.
        motion_uv, muscle_uv = (
            1000
            * np.resize(
                resample_poly(wfdb.rdrecord(str(DATA / "nstdb" / name)).p_signal, 25, 36), pair_uv.shape
            )
            for name in ("em", "ma")
        )
        is_moving = np.arange(len(pair_uv)) // (300 * 250) % 3 == 1
        pair_uv += 0.5 * motion_uv * is_moving[:, None] + 0.3 * muscle_uv
    if rate_hz != 250:
        pair_uv = resample_poly(pair_uv, rate_hz, 250)
    angles = np.r_[0, np.pi / 2, np.linspace(0.6, 2.8, 13)][:leads]
    return np.round(pair_uv @ [np.cos(angles), np.sin(angles)] / STEP_UV).astype("<i2")


def tiled_record(hours, leads=3, rate_hz=250, noisy=False, suffix=".hea"):
    """Return a recording of whole hours, written on first use in the format that the suffix names."""
    path = FOLDER / f"{'noisy' if noisy else 'tiled'}_{hours}h_{leads}x{rate_hz}_{suffix[1:]}{suffix}"
    if not path.exists():
        FOLDER.mkdir(exist_ok=True)
        hour = real_hour(leads, rate_hz, noisy)
        samples_path = path.with_suffix(".dat")
        partial = path.with_suffix(".partial")
        with partial.open("wb") as file:
            WRITERS[suffix](file, hour, hours, rate_hz)
        if suffix == ".hea":
            partial.rename(samples_path)
            lines = [f"{path.stem} {leads} {rate_hz} {hours * len(hour)} 08:00:00"]
            lines += [
                f"{samples_path.name} 16 {1000 // STEP_UV}/mV 16 0 0 0 0 {name}" for name in lead_names(leads)
            ]
            partial.write_text("\n".join(lines) + "\n")
        partial.rename(path)
    return path


def lead_names(count):
    return [f"ECG{lead + 1}" for lead in range(count)]


def write_frames(file, hour, hours, rate_hz):
    for _ in range(hours):
        file.write(hour.tobytes())


def write_ishne(file, hour, hours, rate_hz):
    header = bytearray(522)
    header[:8] = b"ISHNE1.0"
    header[14:26] = np.array([hours * len(hour), 522, 522], "<i4").tobytes()
    present = np.arange(12) < hour.shape[1]
    tables = [hour.shape[1], *np.where(present, 1, -9), *np.where(present, 1, -9), *present * 1000 * STEP_UV]
    header[156:230] = np.array(tables, "<i2").tobytes()
    header[272:274] = rate_hz.to_bytes(2, "little")
    file.write(header)
    write_frames(file, hour, hours, rate_hz)


def write_edf(file, hour, hours, rate_hz, sample_bytes=2):
    leads = hour.shape[1]
    fields = [("", 160), ("01.01.20", 8), ("08.00.00", 8), (256 * (leads + 1), 8), ("", 44)]
    fields += [(hours * 3600, 8), (1, 8), (leads, 4), *((name, 16) for name in lead_names(leads))]
    limits = [(-32768 * STEP_UV, 8), (32767 * STEP_UV, 8), (-32768, 8), (32767, 8)]
    fields += [
        field
        for field in [("", 80), ("uV", 8), *limits, ("", 80), (rate_hz, 8), ("", 32)]
        for _ in range(leads)
    ]
    file.write(b"0       " if sample_bytes == 2 else b"\xffBIOSEMI")
    file.write("".join(str(value).ljust(width) for value, width in fields).encode())
    records = np.ascontiguousarray(hour.reshape(3600, rate_hz, leads).swapaxes(1, 2), "<i4")
    write_frames(file, records.view(np.uint8).reshape(-1, 4)[:, :sample_bytes], hours, rate_hz)


def write_csv(file, hour, hours, rate_hz):
    file.write(
        ",".join(["time (s)", *(f"{name} (uV)" for name in lead_names(hour.shape[1]))]).encode() + b"\n"
    )
    rows = [
        f".{k % rate_hz * 1000 // rate_hz:03},{','.join(map(str, row))}\n"
        for k, row in enumerate((hour * STEP_UV).tolist())
    ]
    for second in range(hours * 3600):
        first = second % 3600 * rate_hz
        file.write((str(second) + str(second).join(rows[first : first + rate_hz])).encode())


WRITERS = {
    ".hea": write_frames,
    ".ecg": write_ishne,
    ".edf": write_edf,
    ".bdf": lambda *arguments: write_edf(*arguments, sample_bytes=3),
    ".csv": write_csv,
}
