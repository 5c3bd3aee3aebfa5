"""An mkdocs hook that plays the default scenario, and puts its page on the manual's home page."""

from pathlib import Path
from tempfile import TemporaryDirectory

import skyalloc
from skyalloc.page.document import framed_page

MARK = "<!-- The built site plays the default run here. -->"


def on_page_content(html: str, **_: object) -> str:
    """Replace the mark with the run."""
    if MARK not in html:
        return html
    with TemporaryDirectory() as folder:
        path = Path(folder) / "default.rec"
        with skyalloc.Recorder(path, skyalloc.load_scenario("default"), seed=0) as recorder:
            for frame in skyalloc.simulate("default"):
                recorder.write(frame)
        with skyalloc.open_recording(path) as recording:
            return html.replace(MARK, f"<p>This is the default run. Press Play.</p>{framed_page(recording)}")
