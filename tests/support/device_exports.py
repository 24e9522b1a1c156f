"""Tables laid out as laboratory systems and wearables export them. Signals are in µV, a row a lead."""

from datetime import datetime, timedelta

import numpy as np

START = datetime(2024, 3, 14, 10, 15, 7)
UNIX_S = 1_710_411_307


def table(above, *columns, delimiter=","):
    rows = (delimiter.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([*above, *rows, ""])


def numbers(values, scale=1):
    return [f"{value * scale:.6g}" for value in values]


def stamps(seconds, pattern="%H:%M:%S.%f"):
    return [(START + timedelta(seconds=float(second))).strftime(pattern) for second in seconds]


def arrival_s(count, packet, rate_hz=250, inner_s=0.0):
    """Return times at which rows arrive in packets, each up to 30 ms late."""
    rows = np.arange(count)
    late_s = np.random.default_rng(0).uniform(0, min(0.03, packet / rate_hz / 4), count // packet + 1)
    return rows // packet * packet / rate_hz + (late_s - late_s[0])[rows // packet] + rows % packet * inner_s


def labchart(signal_uv, *, ranges=("2.000 mV",) * 2, more=(), scale=1e-3, timed=True, late_s=0, after=()):
    serial = 45_365 + (36_907 + late_s) / 86_400
    above = [
        "Interval=\t0.004 s",
        f"ExcelDateTime=\t{serial:.16e}\t03/14/24 10:15:07.000000",
        "TimeFormat=\tStartOfBlock",
        "DateFormat=\t",
        "\t".join(["ChannelTitle=", "V1", "V2", *(f"Channel {3 + at}" for at in range(len(after)))]),
        "\t".join(["Range=", *ranges]),
        *more,
    ]
    times = [numbers(np.arange(signal_uv.shape[1]), 0.004)] if timed else []
    return table(above, *times, *(numbers(row, scale) for row in signal_uv), *after, delimiter="\t")


def biopac(signal_uv, *, time_unit="sec", counts="{} samples", delimiter=",", names=("V1", "V2")):
    count = signal_uv.shape[1]
    period = {"sec": 0.004, "min": 0.004 / 60, "milliSec": 4, None: 0}[time_unit]
    times = [numbers(np.arange(count), period)] if period else []
    above = ["C:\\Data\\rest 2.acq", "Recording on: 2024-03-14 10:15:07.000", "4 msec/sample", "2 channels"]
    above += [names[0], "mV", names[1], "Volts"]
    above.append(delimiter.join([time_unit] * len(times) + ["CH1", "CH2", ""]))
    above.append(delimiter.join([""] * len(times) + [counts.format(count)] * 2 + [""]))
    columns = [*times, numbers(signal_uv[0], 1e-3), numbers(signal_uv[1], 1e-6), [""] * count]
    return table(above, *columns, delimiter=delimiter)


def openbci(signal_uv, *, titled):
    count, rows = signal_uv.shape[1], np.arange(signal_uv.shape[1])
    noise = np.random.default_rng(1).normal(size=(4, count))
    times_s = arrival_s(count, 120, inner_s=2e-5)
    accelerometer = [numbers((0.02 * row + 0.5) * (rows % 10 == 0)) for row in noise[:3]]
    unused = [[-187_500.02] * count, numbers(2000 + 30 * noise[3])]
    leads = [[f"{value + 45_000:.2f}" for value in row] for row in signal_uv]
    unix, clock = [f"{(UNIX_S + each) / 1e9:.15f}E9" for each in times_s], stamps(times_s)
    above = ["%OpenBCI Raw EEG Data", "%Number of channels = 4", "%Sample Rate = 250.0 Hz"]
    if not titled:
        above += ["%First Column = SampleIndex", "%Last Column = Timestamp "]
        above.append("%Other Columns = EEG data in microvolts followed by Accel Data (in G)")
        unix = np.rint(1000 * (UNIX_S + times_s)).astype(np.int64)
        return table(above, rows % 256, *leads, *unused, *accelerometer, clock, unix, delimiter=", ")
    titles = [f"EXG Channel {at}" for at in range(4)] + [f"Accel Channel {at}" for at in range(3)]
    titles += ["Other", "Digital Channel 0 (D11)", "Analog Channel 0", "Timestamp", "Timestamp (Formatted)"]
    above += ["%Board = OpenBCI_GUI$BoardCytonSerial", ", ".join(["Sample Index", *titles])]
    others = [[192.0] * count, rows // 700 % 2, [0.0] * count]
    dated = [f"2024-03-14 {each}" for each in clock]
    return table(
        above, rows % 256 * 1.0, *leads, *unused, *accelerometer, *others, unix, dated, delimiter=", "
    )


def polar_sensor_logger(lead_uv):
    seconds = np.arange(len(lead_uv)) / 250
    phone = stamps(arrival_s(len(lead_uv), 73), "%Y-%m-%dT%H:%M:%S.%f")
    sensor_ns = 599_616_098_054_140_718 + 4_000_000 * np.arange(len(lead_uv))
    title = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    return table([title], phone, sensor_ns, numbers(seconds, 1000), numbers(lead_uv), delimiter=";")


# The keys for name, birth, start, rate, lead and unit; a birth date, a rate and a lead as each writes them.
APPLE_WATCH = {
    "English": "Name|Date of Birth|Recorded Date|Sample Rate|Lead|Unit|Feb 5, 1952|250 hertz|Lead I",
    "German": "Name|Geburtstag|Aufzeichnungsdatum|Messrate|Ableitung|Einheit|05.02.1952"
    "|250,000\xa0Hertz|Ableitung I",
    "French": "Nom|Date de naissance|Date d’enregistrement|Fréquence d’échantillonnage|Dérivation|Unité"
    "|5 févr. 1952|250 hertz|Dérivation I",
    "Spanish": "Nombre|Fecha de nacimiento|Fecha de registro|Frecuencia de muestreo|Derivación|Unidad"
    "|5 feb 1952|250 hercios|Derivación I",
    "Italian": "Nome|Data di nascita|Data registrazione|Frequenza di campionamento|Derivazione|Unità"
    "|5 feb 1952|250 hertz|Derivazione I",
    "Dutch": "Naam|Geboortedatum|Opnamedatum|Samplefrequentie|Afleiding|Eenheid"
    "|5 feb. 1952|250 hertz|Afleiding I",
    "Portuguese": "Nome|Data de nascimento|Data do registo|Taxa de amostragem|Derivação|Unidade"
    "|05/02/1952|250 hertz|Derivação I",
    "Finnish": "Nimi|Syntymäaika|Tallennuspäivä|Näytetaajuus|Kytkentä|Yksikkö|5.2.1952|250 hertsiä|",
}


def apple_watch(lead_uv, language):
    name, birth, start, rate, lead, unit, born, hertz, lead_name = APPLE_WATCH[language].split("|")
    above = [
        f"{name},Tést Patient",
        f'{birth},"{born}"',
        f"{start},2024-03-14 10:15:07 +0100",
        "Version,1.90",
    ]
    above += ['Model,"Watch6,2"', f"{rate},{hertz}", "", "", f"{lead},{lead_name}", f"{unit},µV", ""]
    mark = "." if language == "English" else ","
    return table(above, [cell.replace(".", mark) for cell in numbers(lead_uv)])
