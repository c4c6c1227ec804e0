"""The entry point of `iquvm` and of `python -m iquvm`."""

import sys


def main() -> None:
    try:
        from .commands.group import main as command

        command()
    except KeyboardInterrupt:  # before the command could take charge of Ctrl-C
        sys.exit(130)


if __name__ == "__main__":
    main()
