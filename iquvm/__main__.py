"""The entry point of `iquvm` and of `python -m iquvm`."""

import sys


def main() -> None:
    try:
        from .commands.group import main as command

        command()
    except KeyboardInterrupt as interrupt:  # before the command could take charge of it
        sys.exit(getattr(interrupt, "exit_status", 130))


if __name__ == "__main__":
    main()
