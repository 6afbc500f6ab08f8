"""The exceptions and the warning of the package. The extension module raises them too."""

import concurrent.futures


class InputError(ValueError):
    """The graph or a keyword is wrong, or the job was refused at the start. Trying again will not help."""


class KeywordError(InputError, TypeError):
    """The function has no such keyword, or takes no graph of this type. It is a `TypeError`, as in any function."""


class MissingFileError(InputError, FileNotFoundError):
    """The graph's file does not exist."""


class JobError(RuntimeError):
    """The job failed through no fault of its input: a full disk, a lost coordinator, or a bug in betwixt."""


class CancelledError(JobError, concurrent.futures.CancelledError):
    """The job was cancelled at its coordinator."""


class BetwixtWarning(UserWarning):
    """Something about the graph is probably wrong, though the job goes on."""
