"""The ways in which a computation ends without a result. Each message is fit to show a user."""


class InputError(ValueError):
    """A setting or a file is not acceptable; the message names it and what is allowed."""


class NoAnswer(Exception):
    """The input is valid but has no answer: a silent cell, no cycle, no convergence."""


class Cancelled(Exception):
    """Whoever asked for the computation no longer wants it."""
