"""The trade-off between missiles spent and value left."""

from allocation.tradeoff.tracker import TradeOffTracker

__all__ = ["TradeOffTracker"]
