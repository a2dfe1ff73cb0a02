class InputError(Exception):
    """A mistake in what the user gave us. The message names the cause and the remedy."""


class ProtocolError(Exception):
    """A client sent something that the protocol does not allow."""


class ContractError(Exception):
    """A simulator gave something that does not fit its spec."""


class SimulatorError(Exception):
    """A simulator failed in play. The message is fit to send to the client."""


def describe(error: BaseException) -> str:
    """An exception as one piece of text. Those of other people's code keep their type's name."""
    if isinstance(error, InputError | ContractError | SimulatorError):
        return str(error)
    return f"{type(error).__name__}: {error}"
