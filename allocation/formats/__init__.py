"""The readers behind ``instance_file`` and ``plan_file``. docs/matrices.md gives their rules."""
