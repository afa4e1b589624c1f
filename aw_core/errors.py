"""The errors that the library raises. Each names a cause and a remedy."""

from collections.abc import Mapping

from aw_core.notes import Message, scheme_term

_CONTEXT = 30  # Characters on each side of a fault, so that the excerpt fits on a line.
_MOST_CHOICES = 12  # A longer list is no longer read.


class AWError(ValueError):
    """A request that cannot be answered."""

    @property
    def message(self) -> Message:
        """What the error says, with its terms. Build on this, not on `str`, to keep them."""
        return Message(self.args[0] if len(self.args) == 1 else super().__str__())

    def __str__(self) -> str:
        return str(self.message)


class UnknownName(AWError, AttributeError):
    """A name that a module lacks. As an `AttributeError`, it lets `hasattr` answer."""


class FormulaError(AWError):
    """A formula that cannot be read. Its message ends with a caret under the place."""

    def __init__(self, reason: str, text: str, position: int) -> None:
        super().__init__(reason, text, position)
        self.reason = reason
        self.text = text
        self.position = position

    def within(self, role: str) -> "FormulaError":
        """The same error, saying which formula it is in."""
        return FormulaError(Message(f"In the {role}: ", self.reason), self.text, self.position)

    @property
    def pointer(self) -> str:
        """Two lines: the formula around the fault, and a caret under it."""
        start = max(0, self.position - _CONTEXT)
        around = self.text[start : start + 2 * _CONTEXT]
        excerpt = "".join(c if c.isprintable() else " " for c in around)
        return f"{excerpt}\n{' ' * (self.position - start)}^"

    @property
    def message(self) -> Message:
        return Message(self.reason, f" (At character {self.position + 1}.)\n{self.pointer}")


class StepSizeError(AWError):
    """A scheme that is not defined on the requested grid, but is on `least_steps` steps."""

    def __init__(self, reason: str, least_steps: int) -> None:
        super().__init__(reason, least_steps)
        self.reason = reason
        self.least_steps = least_steps

    @property
    def message(self) -> Message:
        remedy = f" Use at least {self.least_steps} steps, or the scheme "
        return Message(self.reason, remedy, scheme_term("auto"), ".")


class Unsolvable(AWError):
    """A control equation that cannot be solved well enough to trust."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    @property
    def message(self) -> Message:
        return Message(
            f"The control equation cannot be solved well: {self.reason}. Shorten the horizon T, or "
            "simulate instead."
        )


class Ambiguous(AWError):
    """A file that can be read in several ways, until the keyword `setting` picks one.

    `question` labels a control, and `options` maps its choices to values of the keyword.
    """

    def __init__(
        self, reason: str, setting: str, question: str, options: Mapping[str, object]
    ) -> None:
        super().__init__(reason, setting, question, options)
        self.reason = reason
        self.setting = setting
        self.question = question
        self.options = options

    @property
    def message(self) -> Message:
        choices = [f"{self.setting}={value!r}" for value in self.options.values()]
        shown, hidden = choices[:_MOST_CHOICES], choices[_MOST_CHOICES:]
        more = f", or one of {len(hidden)} more" if hidden else ""
        return Message(self.reason, f" Pass {' or '.join(shown)}{more}.")
