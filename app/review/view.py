"""Where the user is looking: the cursor, the time range, the selection and the leads on show."""

from PySide6.QtCore import QObject, Signal

Span = tuple[float, float]

SHORTEST_RANGE_S = 10.0
# A cursor nearer than this share to an end of the ECG strip turns its page.
_STRIP_MARGIN = 0.06


class View(QObject):
    cursor_changed = Signal()
    range_changed = Signal()
    strip_changed = Signal()
    selection_changed = Signal()
    leads_changed = Signal()

    def __init__(self, duration_s: float, leads: tuple[int, ...], parent: QObject | None = None) -> None:
        """`leads` are those to show, and the first of them becomes the active one."""
        super().__init__(parent)
        self.duration_s = duration_s
        self.cursor_s = 0.0
        # Of the trends, and of the ECG strip.
        self.range_s: Span = (0.0, duration_s)
        self.strip_s: Span = (0.0, SHORTEST_RANGE_S)
        self.selection: Span | None = None
        # While it is set, the selection runs from here to the cursor.
        self.anchor_s: float | None = None
        self.leads = tuple(sorted(leads))
        # The lead that a correction to one lead goes to.
        self.lead = leads[0]

    def set_cursor(self, time_s: float) -> None:
        """Move the cursor, and bring the trends and the strip along if it leaves them.

        A selection that it leaves is dropped, so that no correction goes to beats out of sight.
        """
        time_s = self._inside(time_s)
        if time_s == self.cursor_s:
            return
        self.cursor_s = time_s
        if self.anchor_s is not None:
            self._set_selection((self.anchor_s, time_s))
        elif self.selection and not self.selection[0] <= time_s <= self.selection[1]:
            self._set_selection(None)
        if not self.range_s[0] <= time_s <= self.range_s[1]:
            self.centre_on(time_s)
        start_s, end_s = self.strip_s
        if not _STRIP_MARGIN <= (time_s - start_s) / (end_s - start_s) <= 1 - _STRIP_MARGIN:
            self.centre_strip(end_s - start_s)
        self.cursor_changed.emit()

    def set_range(self, start_s: float, end_s: float) -> None:
        length_s = min(max(end_s - start_s, SHORTEST_RANGE_S), self.duration_s)
        range_s = self._fitted((start_s + end_s - length_s) / 2, length_s)
        if range_s != self.range_s:
            self.range_s = range_s
            self.range_changed.emit()

    @property
    def length_s(self) -> float:
        return self.range_s[1] - self.range_s[0]

    def centre_on(self, time_s: float) -> None:
        self.set_range(time_s - self.length_s / 2, time_s + self.length_s / 2)

    def pan(self, share: float) -> None:
        self.centre_on(sum(self.range_s) / 2 + share * self.length_s)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Stretch the range by `factor`, keeping `about_s` in its place: by default, the cursor."""
        start_s, end_s = self.range_s
        if about_s is None:
            about_s = self.cursor_s if start_s <= self.cursor_s <= end_s else (start_s + end_s) / 2
        factor = max(factor, SHORTEST_RANGE_S / self.length_s)
        self.set_range(about_s + (start_s - about_s) * factor, about_s + (end_s - about_s) * factor)

    def centre_strip(self, length_s: float, middle_s: float | None = None) -> None:
        """Give the strip a length around a time: by default, the cursor."""
        self._set_strip((self.cursor_s if middle_s is None else middle_s) - length_s / 2, length_s)

    def strip_around(self, time_s: float) -> Span:
        """Return what the strip would show, centred on a time."""
        length_s = self.strip_s[1] - self.strip_s[0]
        return self._fitted(time_s - length_s / 2, length_s)

    def turn_page(self, pages: float) -> None:
        """Move the strip by its own length, and the cursor with it."""
        start_s, end_s = self.strip_s
        step_s = pages * (end_s - start_s)
        self._set_strip(start_s + step_s, end_s - start_s)
        self.set_cursor(self.cursor_s + step_s)

    def _set_strip(self, start_s: float, length_s: float) -> None:
        strip_s = self._fitted(start_s, length_s)
        if strip_s != self.strip_s:
            self.strip_s = strip_s
            self.strip_changed.emit()

    def select(self, span: Span | None) -> None:
        self.anchor_s = None
        self._set_selection(span)

    def start_selection(self) -> None:
        self.anchor_s = self.cursor_s
        self._set_selection((self.cursor_s, self.cursor_s))

    def end_selection(self) -> None:
        self.anchor_s = None

    def _set_selection(self, span: Span | None) -> None:
        if span is not None:
            span = (self._inside(min(span)), self._inside(max(span)))
        if span != self.selection:
            self.selection = span
            self.selection_changed.emit()

    def activate(self, lead: int) -> None:
        """Make a lead the active one. If it is not on show, it takes the place of the one that was active."""
        shown = self.leads if lead in self.leads else {*self.leads, lead} - {self.lead}
        self._set_leads(tuple(shown), lead)

    def show_leads(self, leads: tuple[int, ...]) -> None:
        if leads:
            self._set_leads(leads, self.lead if self.lead in leads else leads[0])

    def toggle_lead(self, lead: int) -> None:
        self.show_leads(tuple({lead} ^ {*self.leads}))

    def _set_leads(self, leads: tuple[int, ...], lead: int) -> None:
        leads = tuple(sorted(leads))
        if (leads, lead) != (self.leads, self.lead):
            self.leads = leads
            self.lead = lead
            self.leads_changed.emit()

    def _inside(self, time_s: float) -> float:
        return min(max(float(time_s), 0.0), self.duration_s)

    def _fitted(self, start_s: float, length_s: float) -> Span:
        start_s = max(min(start_s, self.duration_s - length_s), 0.0)
        return start_s, start_s + length_s
