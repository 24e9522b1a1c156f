from ..widgets.actions import Actions

__all__ = ["Actions"]
