"""pyqtgraph's view box and plot, set up for panes whose range the review sets."""

from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtWidgets import QWidgetAction

from ...presentation.scale import Scale
from .items.axis import Axis

_Item = TypeVar("_Item", bound=pg.GraphicsObject)
Range = tuple[float, float]


class Box(pg.ViewBox):
    """It reports the drags that no item takes. With `is_zoomable`, it pans and zooms by itself instead."""

    sigDragged = Signal(object)

    def __init__(self, *, is_zoomable: bool = False) -> None:
        super().__init__(enableMouse=is_zoomable, enableMenu=False, defaultPadding=0)
        self.disableAutoRange()
        self.setFlag(self.GraphicsItemFlag.ItemIsFocusable, False)
        self.background.hide()
        self.borderRect.hide()

    def add(self, item: _Item) -> _Item:
        self.addItem(item, ignoreBounds=True)
        return item

    def show_range(self, x: Range, y: Range) -> None:
        if self.viewRange() != [list(x), list(y)]:
            self.setRange(xRange=x, yRange=y, padding=0, disableAutoRange=False)
        # Left to the next painting, this would ask for another.
        self.updateMatrix()

    @property
    def area(self) -> QRectF:
        """In the pane's pixels."""
        return self.mapRectToScene(self.rect())

    @property
    def x_scale(self) -> Scale:
        area, (low, high) = self.area, self.viewRange()[0]
        return Scale(low, high, area.left(), area.right())

    @property
    def y_scale(self) -> Scale:
        area, (low, high) = self.area, self.viewRange()[1]
        ends_px = (area.top(), area.bottom()) if self.yInverted() else (area.bottom(), area.top())
        return Scale(low, high, *ends_px)

    def point_at(self, pixel: QPointF) -> QPointF:
        """Return the point of the plot that is nearest to a pixel of the pane."""
        point, view = self.mapSceneToView(pixel), self.viewRect()
        x = min(max(point.x(), view.left()), view.right())
        return QPointF(x, min(max(point.y(), view.top()), view.bottom()))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if any(self.mouseEnabled()):
            super().mouseDragEvent(event, axis)
        elif event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.sigDragged.emit(event)


class Plot(pg.PlotItem):
    def __init__(self, box: Box, margins: tuple[int, int, int, int], *axes: Axis) -> None:
        """`margins` are left, top, right and bottom, and lie outside the axes."""
        sides = {axis.orientation: axis for axis in axes}
        super().__init__(viewBox=box, axisItems=sides, enableMenu=False)
        self.hideButtons()
        self.layout.setContentsMargins(*margins)
        for side in self.axes.keys() - sides.keys():
            self.hideAxis(side)
            # Even hidden, it would set its label as HTML at every change of the range.
            self.getAxis(side).unlinkFromView()
        # The menu of options is built although it is switched off, and would outlive the pane.
        for unused in (self.ctrlMenu, *self.findChildren(QWidgetAction)):
            unused.deleteLater()
