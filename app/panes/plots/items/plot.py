"""pyqtgraph's plot with a grid, only the axes that are given room, and none of its buttons and menus."""

import pyqtgraph as pg
from PySide6.QtWidgets import QWidgetAction

from .axis import Axis
from .box import Box
from .grid import Grid


class Plot(pg.PlotItem):
    def __init__(
        self, margins: tuple[int, int, int, int], left_px: int = 0, bottom_px: int = 0, box: Box | None = None
    ) -> None:
        """`margins` are left, top, right and bottom, and lie outside the axes."""
        self.box = box or Box()
        self.y_axis = Axis("left", left_px)
        self.x_axis = Axis("bottom", bottom_px)
        super().__init__(
            viewBox=self.box, axisItems={"left": self.y_axis, "bottom": self.x_axis}, enableMenu=False
        )
        self.grid = self.box.add(Grid())
        self.hideButtons()
        self.layout.setContentsMargins(*margins)
        for side, size_px in {"left": left_px, "bottom": bottom_px, "top": 0, "right": 0}.items():
            if not size_px:
                self.hideAxis(side)
                # Even hidden, it would set its label as HTML at every change of the range.
                self.getAxis(side).unlinkFromView()
        # The menu of options is built although it is switched off, and would outlive the pane.
        for unused in (self.ctrlMenu, *self.findChildren(QWidgetAction)):
            unused.deleteLater()
