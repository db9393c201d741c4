"""Warning that input may not mean what it is taken for."""

import sys
import warnings


class InputWarning(UserWarning):
    """A warning that the input is valid, but probably does not mean what it is read as.

    The call goes on with that reading. The message says what to pass for the other reading, or to keep this
    one without a warning. To make every such warning an error, call
    ``warnings.simplefilter("error", wordram.InputWarning)``.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     family = wr.SetFamily([[1, 1, 0, 0], [0, 0, 1, 1]])
    >>> caught[0].category.__name__, "from_matrix" in str(caught[0].message)
    ('InputWarning', True)
    """


def doubt(message: str) -> None:
    """Warn, blaming the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("wordram.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
