"""pyqtgraph's plot with only the axes that it is given, and none of its buttons and menus."""

import pyqtgraph as pg
from PySide6.QtWidgets import QWidgetAction

from .axis import Axis
from .box import Box


class Plot(pg.PlotItem):
    def __init__(self, box: Box, margins: tuple[int, int, int, int], *axes: Axis) -> None:
        """`margins` are left, top, right and bottom, and lie outside the axes."""
        by_side = {axis.orientation: axis for axis in axes}
        super().__init__(viewBox=box, axisItems=by_side, enableMenu=False)
        self.hideButtons()
        self.layout.setContentsMargins(*margins)
        for side in self.axes.keys() - by_side.keys():
            self.hideAxis(side)
            # Even hidden, it would set its label as HTML at every change of the range.
            self.getAxis(side).unlinkFromView()
        # The menu of options is built although it is switched off, and would outlive the pane.
        for unused in (self.ctrlMenu, *self.findChildren(QWidgetAction)):
            unused.deleteLater()
