"""pyqtgraph's view box, set up for panes whose range the review sets."""

from functools import cached_property
from typing import TypeVar

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseDragEvent
from PySide6.QtCore import QPointF, QRectF, Qt, Signal

from ....presentation.scale import Scale
from ..style import GRIP_PX
from .frame import Frame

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
        self.sigRangeChanged.connect(self._forget_geometry)
        self.geometryChanged.connect(self._forget_geometry)

    def add(self, item: _Item) -> _Item:
        # The range is never fitted to the items, so the box need not hear of their moves.
        item.setFlag(item.GraphicsItemFlag.ItemSendsGeometryChanges, False)
        self.addItem(item, ignoreBounds=True)
        if hasattr(item, "box"):
            # Nor need they hear of the range: their pane gives them their data after each change of it.
            self.sigRangeChanged.disconnect(item.viewRangeChanged)
            self.sigTransformChanged.disconnect(item.viewTransformChanged)
        return item

    def show_range(self, x: Range, y: Range) -> None:
        if self.viewRange() != [list(x), list(y)]:
            self.setRange(xRange=x, yRange=y, padding=0, disableAutoRange=False)
        # The box may have moved with its plot, of which it hears nothing.
        self._forget_geometry()
        # Left to the next painting, this would ask for another.
        self.updateMatrix()

    @cached_property
    def frame(self) -> Frame:
        area = self.mapRectToScene(self.rect())
        x, y = self.viewRange()
        ends_px = (area.top(), area.bottom()) if self.yInverted() else (area.bottom(), area.top())
        return Frame(Scale(x[0], x[1], area.left(), area.right()), Scale(y[0], y[1], *ends_px), area)

    @cached_property
    def bounds(self) -> QRectF:
        return self.viewRect()

    @cached_property
    def line_bounds(self) -> dict[int, QRectF]:
        """Those of an `InfiniteLine` that can be gripped, in its own coordinates, for each angle."""
        view = self.bounds
        grip_x = GRIP_PX * view.width() / max(self.width(), 1)
        grip_y = GRIP_PX * view.height() / max(self.height(), 1)
        return {
            0: QRectF(view.left(), -grip_y, view.width(), 2 * grip_y),
            90: QRectF(view.top(), -grip_x, view.height(), 2 * grip_x),
        }

    def _forget_geometry(self) -> None:
        for name in ("frame", "bounds", "line_bounds"):
            self.__dict__.pop(name, None)

    def point_at(self, pixel: QPointF) -> QPointF:
        """Return the point of the plot that is nearest to a pixel of the pane."""
        point = self.mapSceneToView(pixel)
        view = self.viewRect()
        x = min(max(point.x(), view.left()), view.right())
        return QPointF(x, min(max(point.y(), view.top()), view.bottom()))

    def mouseDragEvent(self, event: MouseDragEvent, axis: int | None = None) -> None:
        if any(self.mouseEnabled()):
            super().mouseDragEvent(event, axis)
        elif event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.sigDragged.emit(event)
