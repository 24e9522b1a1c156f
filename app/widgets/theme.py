"""The light and the dark look: one table of colours for the style sheet and for the panes."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from string import Template

from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from ..presentation.lead_colours import lead_colour

TEXT_PX = 12


@dataclass(frozen=True)
class Theme:
    is_dark: bool
    window: str
    surface: str
    raised: str
    border: str
    grid: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    highlight: str
    # Whatever the reader has changed by hand.
    manual: str
    warning: str
    warning_surface: str
    paper_minor: str
    paper_major: str

    def lead(self, lead: int) -> str:
        return lead_colour(lead, self.is_dark)


LIGHT = Theme(
    is_dark=False,
    window="#eef1f4",
    surface="#ffffff",
    raised="#f7f9fa",
    border="#d3d9df",
    grid="#ebeef1",
    text="#1c2630",
    muted="#5a6773",
    faint="#a3adb7",
    accent="#17597f",
    on_accent="#ffffff",
    highlight="#dcebf5",
    manual="#7339b8",
    warning="#7a4b00",
    warning_surface="#fdf1d6",
    paper_minor="#fbf0ef",
    paper_major="#f0d2d0",
)
DARK = Theme(
    is_dark=True,
    window="#12161b",
    surface="#1a2027",
    raised="#222a33",
    border="#333d48",
    grid="#242c35",
    text="#e2e8ee",
    muted="#98a5b2",
    faint="#5d6975",
    accent="#6db6e3",
    on_accent="#0d1720",
    highlight="#253c4e",
    manual="#c9a2ff",
    warning="#f2c66d",
    warning_surface="#3a3018",
    paper_minor="#1f262e",
    paper_major="#323c47",
)


def theme_for(is_dark: bool) -> Theme:
    return DARK if is_dark else LIGHT


def application_icon() -> QIcon:
    return QIcon(str(files("isoline.resources") / "isoline.svg"))


def apply_theme(theme: Theme) -> None:
    """Style every window and dialog of the application, unless they already have this look."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    resources = files("isoline.resources")
    template = Template((resources / "theme.qss").read_text(encoding="utf-8"))
    sheet = template.substitute(asdict(theme), resources=str(resources).replace("\\", "/"))
    if application.styleSheet() == sheet:
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
        font = application.font()
        font.setPixelSize(TEXT_PX)
        application.setFont(font)
    application.setPalette(_palette(theme))
    application.setStyleSheet(sheet)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.raised), QColor(theme.window))
    for colour, roles in (
        (theme.surface, (role.Base, role.ToolTipBase)),
        (theme.raised, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.warning, (role.BrightText,)),
        (theme.highlight, (role.Highlight,)),
        (theme.accent, (role.Link, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    return palette
