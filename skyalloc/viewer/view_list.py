"""Every view. The tabs, in this order, and the keys, the help and the rules of access follow from it."""

from skyalloc.viewer.view import View
from skyalloc.viewer.views.command.view import CommandView
from skyalloc.viewer.views.edit.view import EditView
from skyalloc.viewer.views.explain.view import ExplainView
from skyalloc.viewer.views.fly.view import FlyView
from skyalloc.viewer.views.guided.view import GuidedView
from skyalloc.viewer.views.practice.view import PracticeView
from skyalloc.viewer.views.race.view import RaceView
from skyalloc.viewer.views.search.view import SearchView
from skyalloc.viewer.views.tradeoff.view import TradeOffView
from skyalloc.viewer.views.waiting.view import WaitingView
from skyalloc.viewer.views.watch.view import WatchView

VIEWS: tuple[type[View], ...] = (
    WatchView,
    ExplainView,
    SearchView,
    RaceView,
    TradeOffView,
    PracticeView,
    EditView,
    CommandView,
    FlyView,
    WaitingView,  # before any other stand-in, since that may need the threats too
    GuidedView,
)
