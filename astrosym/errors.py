"""The exceptions that callers may catch, and help with their messages."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


def printable(text: str) -> str:
    """The text with each control character spelt out, so that a terminal shows it and does not obey it."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line exits 2."""

    def __str__(self) -> str:
        return printable(super().__str__())


class UnknownName(InputError, KeyError):
    """A mapping of formulas has no such name."""

    def __str__(self) -> str:
        return printable(self.args[0])


class NoBump(LookupError):
    """The parameters are sound, and have no bump. The command line reports that as an answer."""


def needs_steps(model: str, job: str) -> InputError:
    return InputError(
        f"{job} needs the edges of a step H(...), and {model} has a smooth firing rate. "
        "`astrosym analyze` gives its eigenvalues, and `astrosym derive` its linearisation"
    )


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def unknown(word: str, known: Iterable[str], kind: str = "name") -> str:
    """Say that `word` is unknown, with the nearest known word or else the choices."""
    choices = sorted(known)
    near = [name for name in choices if name.lower() == word.lower()]
    near = near or difflib.get_close_matches(word, choices, n=1)
    shown = word[:60] if word.isprintable() and word else ascii(word[:60])
    if near:
        return f"{shown} is unknown; {near[0]} is the nearest {kind}"
    listed = ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    return f"{shown} is an unknown {kind}" + (f" (known: {listed})" if choices else "")


def require_choice(word: str, choices: Iterable[str], kind: str) -> str:
    if word not in (known := list(choices)):
        raise InputError(unknown(str(word), known, kind))
    return word
