"""Events, through structlog onto the standard `nuri` logger: silent until the host listens."""

import logging

logger = logging.getLogger("nuri")
logger.addHandler(logging.NullHandler())


def log(event: str, **facts: object) -> None:
    """Record a step of the run, shown under `-v`."""
    if logger.isEnabledFor(logging.INFO):
        import structlog  # slow to import, so only once somebody listens

        render = structlog.processors.LogfmtRenderer(key_order=["event"])
        structlog.wrap_logger(logger, processors=[render]).info(event, **facts)


def warn(message: str) -> None:
    """Tell the user something that cannot wait for the results."""
    logger.warning("%s", message)
