"""Every error and warning that vecart raises on purpose."""


class VecartError(Exception):
    """The job cannot be done. The message names the cause and the cure."""


class OptionError(VecartError, ValueError):
    """An option, a settings file or an output format is not valid."""


class PictureError(VecartError):
    """The picture cannot be read."""


class OutputError(VecartError):
    """The drawing cannot be written."""


class VecartWarning(UserWarning):
    """The job was done, on an assumption that may be worth checking."""
