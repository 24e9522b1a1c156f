"""Lays out the test data from local copies of the PhysioNet databases. See docs/test-data.md.

python -m tests.support.lay_out_data DATABASES OUT
"""

import argparse
import csv
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import wfdb

RECORDS = Path(__file__).with_name("records.csv")
# The Long-Term ST Database has 250 Hz.
SAMPLES_AVERAGED = 5


def lay_out(databases, out, records=RECORDS):
    """Make each record of the list whose source is there, and return a line for each of the others."""
    with records.open(newline="") as file:
        rows = list(csv.DictReader(file))
    headers = {name: headers_in(databases / name) for name in {row["database"] for row in rows}}
    missing = []
    for row in rows:
        for record in row["records"].split():
            target = out / row["folder"] / (row["name"] or record)
            if not (source := headers[row["database"]].get(record)):
                missing.append(f"{target}: no {record}.hea in {databases / row['database']}")
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                RECIPES[row["how"]](source, target, row)
            except (OSError, ValueError) as error:
                missing.append(f"{target}: {error}")
    return missing


def headers_in(folder):
    """Find each record at any depth. The one nearest the top wins, since some databases keep old copies."""
    deepest_first = sorted(folder.rglob("*.hea"), key=lambda path: (len(path.parts), path), reverse=True)
    return {path.stem: path.with_suffix("") for path in deepest_first}


def copy(source, target, row):
    for extension in (*row["extensions"].split(), "hea"):
        shutil.copyfile(f"{source}.{extension}", f"{target}.{extension}")


def in_microvolts(source, target, row):
    """LUDB's published gains scale each lead to its own range, but its samples are in µV."""
    copy(source, target, row | {"extensions": f"dat {row['extensions']}"})
    header = Path(f"{target}.hea")
    header.write_bytes(re.sub(rb"(?m)^([^#\s]+\.dat \S+) \S+", rb"\1 1000(0)/mV", header.read_bytes()))


def join(source, target, _):
    """A record of the PAF Prediction Challenge goes on in the one with "c" after its name."""
    parts = [wfdb.rdrecord(f"{source}{suffix}", physical=False) for suffix in ("", "c")]
    write_record(target, parts[0], np.vstack([part.d_signal for part in parts]), parts[0].fs)


def cut(source, target, row):
    first, stop = span_of(row)
    record = wfdb.rdrecord(str(source), first, stop, physical=False)
    for extension in row["extensions"].split():
        marks = read_marks(source, extension)
        under_way = {}
        for _, symbol, text in (mark for mark in marks if mark[0] < first):
            if found := symbol == "s" and re.fullmatch(r"\(?(ST\d)[-+]\)?", text):
                under_way[found[1]] = text
        opened = [(0, "s", text) for text in under_way.values() if text.startswith("(")]
        inside = [(at - first, symbol, text) for at, symbol, text in marks if first <= at < stop]
        write_marks(target, extension, opened + inside, record.fs)
    write_record(target, record, record.d_signal, record.fs)


def averaged_down(source, target, row):
    """Keep lead 0 and its marks, with each sample the mean of five."""
    first, stop = span_of(row)
    record = wfdb.rdrecord(str(source), first, stop, channels=[0], physical=False)
    rate_hz = record.fs / SAMPLES_AVERAGED
    for extension in row["extensions"].split():
        marks = [
            (round((at - first) / SAMPLES_AVERAGED), symbol, text)
            for at, symbol, text in read_marks(source, extension)
            if first <= at < stop and re.match(r"\D+0", text)
        ]
        write_marks(target, extension, marks, rate_hz)
    means = record.d_signal.reshape(-1, SAMPLES_AVERAGED).mean(axis=1, keepdims=True)
    write_record(target, record, np.rint(means).astype(int), rate_hz)


RECIPES = {"copy": copy, "1 uV": in_microvolts, "join": join, "cut": cut, "50 Hz": averaged_down}


def span_of(row):
    first = int(row["first_sample"])
    return first, first + int(row["samples"])


def read_marks(source, extension):
    marks = wfdb.rdann(str(source), extension)
    texts = [text.partition("\0")[0] for text in marks.aux_note]
    return list(zip(marks.sample.tolist(), marks.symbol, texts, strict=True))


def write_marks(target, extension, marks, rate_hz):
    if not marks:
        # wfdb refuses to write a file with no annotations, which is just the end mark.
        Path(f"{target}.{extension}").write_bytes(b"\0\0")
        return
    samples, symbols, texts = map(list, zip(*marks, strict=True))
    folder = str(target.parent)
    wfdb.wrann(
        target.name, extension, np.array(samples), symbols, aux_note=texts, fs=rate_hz, write_dir=folder
    )


def write_record(target, like, steps, rate_hz):
    wfdb.wrsamp(
        target.name,
        rate_hz,
        like.units,
        # wfdb reads two signals of one name, but refuses to write them.
        [name if like.sig_name.count(name) == 1 else f"{name}{at}" for at, name in enumerate(like.sig_name)],
        d_signal=steps,
        fmt=["16"] * steps.shape[1],
        adc_gain=like.adc_gain,
        baseline=like.baseline,
        comments=[f"Made from record {like.record_name}"],
        write_dir=str(target.parent),
    )


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("databases", type=Path, help="holds a folder for each database, such as mitdb")
    parser.add_argument("out", type=Path, help="the folder to make, for ISOLINE_DATA")
    parser.add_argument("--list", type=Path, default=RECORDS, help="the records and spans to lay out")
    arguments = parser.parse_args(words)
    if arguments.out.resolve() == arguments.databases.resolve():
        parser.error("the test data would replace the databases; give another folder for it")
    missing = lay_out(arguments.databases, arguments.out, arguments.list)
    for line in missing:
        print(line, file=sys.stderr)
    return int(bool(missing))


if __name__ == "__main__":
    sys.exit(main())
