"""Run Skyalloc from a checkout: the same program as the ``skyalloc`` command."""

from skyalloc.cli.app import main

if __name__ == "__main__":
    main()
