"""A pyqtgraph item class for each kind of mark. An item is given data and colours, and knows no review."""
