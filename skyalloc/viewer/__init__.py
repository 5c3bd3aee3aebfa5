"""The window. This is the only package that imports pygame; start it through ``launch``."""

import os

# pygame greets on standard output when it is imported, which would spoil ``--json``.
os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"
