"""The readers behind ``instance_file`` and ``plan_file``, one to a format."""
