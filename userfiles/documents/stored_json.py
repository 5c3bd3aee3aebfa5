"""Parse the JSON records that Skyalloc itself stored, which may since have been damaged."""

import json
from typing import Any


def parse_json(text: str | bytes) -> Any:
    """Return the data in ``text``.

    Raises:
        ValueError: It is not JSON, is nested too deeply, or escapes half of a surrogate pair. Python would
            accept the last of these, and fail only when the text is written to a report.
    """
    try:
        data = json.loads(text)
        json.dumps(data, ensure_ascii=False).encode()
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    return data
