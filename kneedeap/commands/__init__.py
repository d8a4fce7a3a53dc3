"""One module for each command. They import their work inside the function, so that start-up stays quick."""

import sys

from kneedeap.text import printable


def say(message: str) -> None:
    """Print a result."""
    print(printable(message, keep="\n"))


def notify(message: str) -> None:
    """Print a notice or an error on standard error."""
    print(printable(message, keep="\n"), file=sys.stderr)
