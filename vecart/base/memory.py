"""What becomes of a job that needs much memory, before it takes any."""

import warnings

from vecart.errors import OptionError, VecartWarning

# Bytes. Chosen: what any computer can spare; and what 2,000,000 cells, the most, may take.
_USUAL_MEMORY, _MOST_MEMORY = 2e9, 4e9


def check_memory(count: float, things: str, bytes_each: float, cure: str, held: int) -> None:
    """Raises OptionError, or warns at once: a job that memory fails would end before its notes.

    `held` is the bytes that the job takes whatever the count.
    """
    if (needed := held + count * bytes_each) <= _USUAL_MEMORY:
        return
    cost = f"{count:,.0f} {things} take about {needed / 1e9:,.1f} GB of memory"
    if count > (most := int(_MOST_MEMORY / bytes_each)):
        raise OptionError(f"{cost}, and the limit is {most:,}. {cure}")
    fitting = int((_USUAL_MEMORY - held) / bytes_each)
    warnings.warn(f"{cost}, and {fitting:,} would fit in 2 GB. {cure}", VecartWarning, stacklevel=2)
