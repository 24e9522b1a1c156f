"""Pictures, tables, identifiers, and text that looks like markup."""

import sys
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QLabel

from isoline.dialogs import files
from stcore.simulate import Scenario, write_holter

MARKUP = "<b>Bold</b> &amp; <img src=x>"


@pytest.fixture
def save_as(monkeypatch, tmp_path):
    """Answers the next dialog for a picture, and notes the name that it suggested."""

    def answer(name):
        def choose(parent, suggested):
            answer.suggested = suggested
            return tmp_path / name

        monkeypatch.setattr(files, "choose_picture", choose)
        return tmp_path / name

    return answer


def svg_text(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_the_window_as_png_and_as_vector_svg(reader, save_as):
    path = save_as("window.png")
    reader.press("Ctrl+Shift+S")
    assert QImage(path).size() == reader.window.size()
    path = save_as("window.svg")
    reader.press("Ctrl+Shift+S")
    assert "Average beat" in svg_text(path)
    assert "<image" not in path.read_text(encoding="utf-8")


def test_any_pane_as_svg_or_on_the_clipboard(reader, save_as):
    for name in reader.page.pictures():
        path = save_as(f"{name}.svg")
        reader.pick("save_pane", name)
        assert "<image" not in path.read_text(encoding="utf-8")
        assert "<text" in path.read_text(encoding="utf-8")
    assert "09:30" in svg_text(path.with_stem("Deviation"))
    reader.pick("copy_pane", "ECG")
    assert QApplication.clipboard().image().size() == reader.page.strip_card.pane.size()
    QApplication.clipboard().clear()


@pytest.mark.parametrize(
    "name", ["recordings/holter.dat", "recordings/holter.hea/picture.png", "picture.gif"]
)
def test_a_picture_that_cannot_be_saved_gets_a_message(reader, holter, save_as, name):
    size = holter.with_suffix(".dat").stat().st_size
    path = save_as(name)
    reader.press("Ctrl+Shift+S")
    assert path.name in reader.dialog.text
    assert holter.with_suffix(".dat").stat().st_size == size


def test_an_earlier_export_is_replaced_only_on_request(reader, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "choose_folder", lambda *_: tmp_path)
    episodes = tmp_path / "holter" / "episodes.csv"
    reader.press("Ctrl+E", "R", "Ctrl+E", "Esc")
    assert b"rejected" not in episodes.read_bytes()
    reader.press("Ctrl+E")
    reader.push("Replace")
    assert b"rejected" in episodes.read_bytes()


def test_one_switch_leaves_identifiers_out_of_everything(user, holter, tmp_path, save_as, monkeypatch):
    monkeypatch.setattr(files, "choose_folder", lambda *_: tmp_path)
    user.open(holter.parent)
    user.press("Ctrl+Down", "Ctrl+I")
    user.type("Secret Name")
    user.press("Return", "M")
    user.type("Secret felt dizzy")
    user.press("Return")
    path = save_as("holter-named.svg")
    user.press("Ctrl+Shift+S")
    assert svg_text(path).count("Secret") == 3

    path = save_as("unnamed.svg")
    user.press("Ctrl+Shift+H", "Ctrl+E", "Ctrl+Shift+S", "Ctrl+P")
    assert user.dialog.options.anonymous
    exported = list((tmp_path / "recording").iterdir())
    assert len(exported) >= 5
    texts = [svg_text(path), user.window.windowTitle(), save_as.suggested.name]
    for text in (*texts, *(each.name + each.read_text("latin-1") for each in exported)):
        assert "Secret" not in text
        assert "holter" not in text


def test_text_that_looks_like_markup_stays_text(user, tmp_path, save_as):
    # Windows allows no angle brackets in a name.
    folder = tmp_path / ("a&amp;b" if sys.platform == "win32" else "<h1>a&b")
    folder.mkdir()
    header, _ = write_holter(Scenario(duration_s=400, lead_names=("V5",)), folder)
    header.write_text(header.read_text().replace("V5", "<i>V5"))
    user.open(header)
    user.press("Ctrl+I")
    user.type(MARKUP)
    user.press("Return")
    user.select("09:02", "09:04")
    user.press("A", "Shift+Left", "Left", "Left", "M")
    user.type(MARKUP)
    user.press("Return")
    path = save_as("window.svg")
    user.press("Ctrl+Shift+S")
    assert svg_text(path).count(MARKUP) == 2
    assert "<i>V5" in svg_text(path)
    user.open(folder / "<u>missing.edf")
    marked = [each for each in user.window.findChildren(QLabel) if "<" in each.text()]
    assert len(marked) >= 3
    for each in marked:
        assert each.textFormat() == Qt.TextFormat.PlainText
        assert not each.toolTip() or "<" in QTextDocumentFragment.fromHtml(each.toolTip()).toPlainText()
    assert QTextDocumentFragment.fromHtml(
        user.window.welcome.recent_buttons[0].toolTip()
    ).toPlainText() == str(header)
