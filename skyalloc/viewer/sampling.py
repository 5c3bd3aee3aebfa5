"""Ask the threat model about more than a frame holds: Explain's curves, and the field on the map."""

from functools import lru_cache

from sim.scenario.model import ThreatConstants
from sim.threat.curves import Curves, threat_curves
from sim.threat.model import ThreatModel
from sim.threat.pair import ThreatPair
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.map.scene import Layers, Scene
from skyalloc.viewer.playback.answers import LatestAnswer
from skyalloc.viewer.playback.computations import Field, threat_field
from skyalloc.viewer.playback.worker import Worker

_COMPILING_SECONDS = 30.0
_built_in_curves = lru_cache(maxsize=1)(threat_curves)


class Sampling:
    """A user's model is sampled in ``worker``. Until it answers, its answer for an earlier moment stands."""

    def __init__(self, worker: Worker, dialogs: Dialogs, layers: Layers) -> None:
        self._dialogs, self._layers = dialogs, layers
        self._curves: LatestAnswer[Curves] = LatestAnswer(worker, _COMPILING_SECONDS)
        self._fields: LatestAnswer[Field] = LatestAnswer(worker, _COMPILING_SECONDS)

    def curves(
        self, model: ThreatModel, constants: ThreatConstants, pair: ThreatPair, names: tuple[str, str]
    ) -> Curves | None:
        """Return the model's curves round a pair of fighters, once they are known."""
        if model.built_in:
            return _built_in_curves(model, constants, pair)
        answers = self._curves
        with self._dialogs.reporting("The threat model could not be sampled"):
            answers.answer(((model, names), pair), threat_curves, model, constants, pair)
        return answers.result if answers.key and answers.key[0] == (model, names) else None

    def field(self, model: ThreatModel, scene: Scene, corners: tuple[float, ...]) -> Field | None:
        """Return the threat field, once it is known. If the model fails, the layer is switched off."""
        answers, frame = self._fields, scene.frame
        key = model, frame, scene.threat, corners
        self._layers.field = False
        with self._dialogs.reporting("The threat field could not be drawn", "It has been switched off."):
            question = frame.blue, frame.red, scene.threat, model, corners
            answers.answer(key, threat_field, *question)
            self._layers.field = True
        if not self._layers.field:
            answers.forget()
        return answers.result if answers.key and answers.key[0] == model else None
