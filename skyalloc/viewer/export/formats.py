"""Write an engagement in the format that a file's ending names."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from sim.engine.frame import Frame
from sim.recording import Recorder, Recording
from sim.recording.export_acmi import write_acmi
from sim.recording.export_csv import write_csv
from sim.scenario.model import Scenario
from skyalloc.page.document import write_page
from skyalloc.viewer.export.clip import Clip, ClipSettings
from skyalloc.viewer.export.gif import write_gif
from skyalloc.viewer.export.mp4 import find_ffmpeg, write_mp4
from skyalloc.viewer.jobs.worker import Steps
from skyalloc.viewer.run.frame_store import FrameStore
from skyalloc.viewer.run.timeline import Timeline
from userfiles.atomic import replacing
from userfiles.errors import Fault, InputError

RECORDING = ".skyrec"
_REPORT_SECONDS = 0.1
_RATES = {".gif": 10, ".mp4": 30}
_WRITERS: dict[str, Callable[..., None]] = {".html": write_page, ".csv": write_csv, ".acmi": write_acmi}
_ENDINGS = (".png", ".gif", ".mp4", *_WRITERS, RECORDING)


def export(
    frames: FrameStore | Recording, path: Path, settings: ClipSettings, seed: int | None
) -> Steps[float]:
    """Write the file whole or not at all, yielding the share that is done. A PNG shows the clip's start."""
    kind = path.suffix.lower()
    if kind not in _ENDINGS:
        raise InputError(
            Fault(f"the ending chooses the format, so it must be one of {', '.join(_ENDINGS)}", str(path))
        )
    if kind in _WRITERS:
        _WRITERS[kind](frames, path)
        return
    if kind == ".mp4":
        find_ffmpeg()
    with replacing(path) as scratch:
        if kind == RECORDING:
            with Recorder(scratch, frames.scenario, seed) as recorder:
                yield from (frame.tick / len(frames) for frame in recorder.tee(frames))
            return
        timeline = Timeline(frames)
        for frame in frames:
            timeline.admit(frame)
        clip = Clip(timeline, settings)
        if kind == ".png":
            clip.picture(settings.start_s).save(scratch)
            return
        rate = _RATES[kind]
        pictures = clip.pictures(rate)
        steps = (
            write_gif(pictures, scratch, rate)
            if kind == ".gif"
            else write_mp4(pictures, scratch, rate, settings.size)
        )
        with closing(steps):
            yield from (done / clip.count(rate) for done, _ in enumerate(steps))


def export_steps(
    scenario: Scenario, count: int, path: Path, settings: ClipSettings, seed: int
) -> Steps[float]:
    """Take ``count`` frames from the window, a batch to a message, then export them. The last share is 1."""
    store = FrameStore(scenario)
    while len(store) < count:
        batch: list[Frame] = yield 0.0
        for frame in batch:
            store.append(frame)
    with closing(export(store, path, settings, seed)) as steps:
        reported = time.perf_counter()
        for share in steps:
            if time.perf_counter() - reported > _REPORT_SECONDS:
                yield share
                reported = time.perf_counter()
    yield 1.0
