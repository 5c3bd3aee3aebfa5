"""Read problems (``instance_file``) and plans (``plan_file``) from the files that users have."""
