"""`check`: test an ARPA file's sums, and whether decoders would read it."""

from lmtools.errors import UsageError
from lmtools.ngram.arpa_reading import read_arpa_with_form
from lmtools.ngram.checking import CheckResult, check_model
from lmtools.runtime.progress import step
from lmtools.runtime.sources import Input, takes_streams
from lmtools.settings import DEFAULT_SUM_TOLERANCE


@takes_streams
def check(model: Input, *, tolerance: float = DEFAULT_SUM_TOLERANCE) -> CheckResult:
    """Check that every context of an ARPA file sums to 1, and list what each decoder would refuse or misread.

    Args:
        model: An ARPA file from any toolkit, perhaps compressed.
        tolerance: How far from 1 a sum may be.

    Returns:
        The problems found. `ok` is true if none is fatal.

    Raises:
        UsageError: The tolerance is not above 0.
        LmtoolsError: The file is too broken to be read as a model.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> check("lm.arpa").ok
        True
    """
    if not tolerance > 0:
        raise UsageError(f"--tolerance must be above 0, not {tolerance}")
    with step("Checking the model"):
        loaded, form = read_arpa_with_form(model)
        return check_model(loaded, form, tolerance)
