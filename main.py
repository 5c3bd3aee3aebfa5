"""Run Skyalloc from a checkout: the same program as the ``skyalloc`` command."""

if __name__ != "__mp_main__":  # a spawned worker runs this file again, and starts sooner without the commands
    from skyalloc.cli.app import main

if __name__ == "__main__":
    main()
