"""The ways in which evaluation ends without a value."""


class Failure(Exception):
    """A run-time error of the program. Its one argument names the cause."""


class NoVerdict(Exception):
    """The program is too costly to evaluate plainly, may not end, or does what the language leaves open."""


class Unlikely(Exception):
    """The random outcomes so far are too unlikely to be worth following."""


def require(condition, cause):
    if not condition:
        raise Failure(cause)


def afford(condition):
    if not condition:
        raise NoVerdict
