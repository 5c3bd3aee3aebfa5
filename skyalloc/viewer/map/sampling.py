"""Ask a worker for the threat field on the map."""

from sim.threat.model import ThreatModel
from skyalloc.viewer.dialogs.basic import Dialogs
from skyalloc.viewer.jobs.answers import COMPILING_SECONDS, LatestAnswer
from skyalloc.viewer.jobs.computations import Field, threat_field
from skyalloc.viewer.jobs.worker import Worker
from skyalloc.viewer.map.scene import Layers, Scene


class Sampling:
    """Until ``worker`` answers, its answer for an earlier moment stands."""

    def __init__(self, worker: Worker, dialogs: Dialogs, layers: Layers) -> None:
        self._dialogs, self._layers = dialogs, layers
        self._fields: LatestAnswer[Field] = LatestAnswer(worker, COMPILING_SECONDS)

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
