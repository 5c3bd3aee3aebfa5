"""Give each method one colour, in every preset and every figure of a report."""

from typing import Any

from skyalloc.batch.judge.presets import method_label
from skyalloc.batch.judge.ranking import Standing
from skyalloc.batch.store.records import Design

# Paul Tol's and Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#aa3377", "#e69f00", "#332288"),
    *("#56b4e9", "#882255", "#999933", "#ee7799", "#44aa99", "#555555"),
)
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.3)))


class Methods:
    """The methods of a study, where a method is a contender apart from its preset.

    Attributes:
        presets: The study's presets, in its own order. Contenders such as ``greedy`` have none.
        names: The methods that get a curve, in the study's order. There is one for each colour at most.
        shown: The standings of those methods, best first.
        left_out: A sentence for a caption, if some methods get no curve.
    """

    def __init__(self, design: Design, standings: list[Standing]) -> None:
        self._contenders = design.contenders
        self.presets = list(dict.fromkeys(each.preset for each in design.contenders if each.preset))
        best_first = list(dict.fromkeys(map(self.name, standings)))
        best, rest = best_first[: len(_COLOURS)], best_first[len(_COLOURS) :]
        self.names = [name for name in dict.fromkeys(map(method_label, design.contenders)) if name in best]
        self._places = {name: place for place, name in enumerate([*self.names, *rest])}
        self.shown = [standing for standing in standings if self.name(standing) in best]
        self.left_out = f" The best {len(best)} methods are shown." if rest else ""

    def name(self, standing: Standing) -> str:
        """Return a contender's label without its preset."""
        return method_label(self._contenders[standing.contender])

    def preset(self, standing: Standing) -> str:
        """Return a contender's preset, or an empty text if it has none."""
        return self._contenders[standing.contender].preset

    def colour(self, standing: Standing) -> str:
        """Return the colour of a contender's method."""
        return self.line(self.name(standing))["color"]

    def line(self, name: str) -> dict[str, Any]:
        """Return a method's line style. Dashes keep equal curves visible, and survive printing in grey."""
        place = self._places[name]
        colour, dashes = _COLOURS[place % len(_COLOURS)], _DASHES[place % len(_DASHES)]
        return {"color": colour, "linestyle": dashes, "linewidth": 1.7}

    def line_among_presets(self, standing: Standing) -> dict[str, Any]:
        """Return a contender's line style on an axis with every preset, where dashes tell those apart."""
        style = self.line(self.name(standing))
        if len(self.presets) > 1 and self.preset(standing):
            style["linestyle"] = _DASHES[self.presets.index(self.preset(standing)) % len(_DASHES)]
        return style
