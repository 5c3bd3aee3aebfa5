"""Tune allocators with equal effort on some instances, and compare them on others.

``split`` holds instances back, ``trials`` has the batch's workers score what Optuna proposes, ``score`` says
how, and ``session`` joins these and runs the study that results.
"""

DEFAULT_TRIALS = 30
