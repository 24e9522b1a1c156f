"""The colour of each lead, the same in the window and on paper."""

# (on white, on dark). The first six follow Okabe and Ito's palette for colour-blind readers, darkened or
# lightened to stand out from the background. A lead's name always stands beside its colour.
_COLOURS = (
    ("#0067a8", "#5ab4f0"),
    ("#c85200", "#ff9a4d"),
    ("#00805e", "#3fd0a4"),
    ("#a8488a", "#e896c8"),
    ("#8f6e00", "#e8d44d"),
    ("#4a4a4a", "#c8c8c8"),
    ("#5b48c2", "#ab9dff"),
    ("#b3203c", "#ff7d8e"),
    ("#007f94", "#63dbe8"),
    ("#5f7a00", "#aed45a"),
    ("#7d4e2d", "#d2a679"),
    ("#23357a", "#8aa2d6"),
    ("#72246c", "#d47ae8"),
    ("#2f5d50", "#92bfb0"),
    ("#86626e", "#e0bcc4"),
)


def lead_colour(lead: int, dark: bool = False) -> str:
    """Return the colour of an analysed lead, counted from 0, as #rrggbb."""
    return _COLOURS[lead % len(_COLOURS)][dark]
