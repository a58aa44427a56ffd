"""Starts the command."""

import gc


def main() -> None:
    gc.disable()  # importing makes many objects, and no garbage
    from ._cli.main import run_and_exit

    # A search makes millions of small objects and almost no cycles.
    gc.set_threshold(200_000, 50, 1000)
    gc.enable()
    run_and_exit()


if __name__ == "__main__":
    main()
