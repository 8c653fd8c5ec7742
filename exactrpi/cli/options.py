"""Options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError


def count(text: str) -> int:
    if (value := int(text)) < 0:
        raise ArgumentTypeError("must not be negative")
    return value


def seconds(text: str) -> float:
    if not (value := float(text)) >= 0:
        raise ArgumentTypeError("must be 0 or more seconds")
    return value


def add_binary(parser: ArgumentParser) -> None:
    text = "read the doubles of .mat and .npz files as their exact binary values"
    parser.add_argument("--binary", action="store_true", help=text)


def add_time_limit(parser: ArgumentParser) -> None:
    text = "stop after this time, and keep what is proven by then"
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS", help=text)


def add_solving(parser: ArgumentParser, output: str = "write the certificate here") -> None:
    """The options of a command that reads a problem and iterates on it."""
    add_binary(parser)
    parser.add_argument("-o", "--output", metavar="CERT", help=output)
    text = "go no further than X_K (default 1000)"
    parser.add_argument("--max-steps", type=count, default=1000, metavar="K", help=text)
    add_time_limit(parser)
