"""The system's dialogs for choosing files and folders. Each returns None if it is cancelled."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

_RECORDINGS = (
    "Recordings and studies (*.hea *.edf *.bdf *.ecg *.ishne *.csv *.tsv *.txt *.isoline);;All files (*)"
)
_PICTURES = {"PNG picture (*.png)": "png", "SVG drawing (*.svg)": "svg"}


def choose_recording(parent: QWidget, title: str, start: Path) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(start), _RECORDINGS)
    return Path(name) if name else None


def choose_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def choose_picture(parent: QWidget, suggested: Path) -> Path | None:
    dialog = QFileDialog(parent, "Save as PNG or SVG", str(suggested), ";;".join(_PICTURES))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    # The dialog adds the suffix itself, so that it also asks before replacing that file.
    dialog.setDefaultSuffix("png")
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_PICTURES[chosen]))
    try:
        return Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    finally:
        dialog.deleteLater()
