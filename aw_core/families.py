"""The app's families of models, as functions that give an `SDE`.

`names()` lists them, and `help(families.cir)` shows one's formulas and defaults.

>>> from aw_core import families
>>> families.cir(kappa=0.5, x0=0.03).params
{'kappa': 0.5, 'eta': 1.0, 'gamma': 1.0}
"""

from collections.abc import Callable

from aw_core.errors import UnknownName
from aw_core.models.constructors import constructor
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE


def names() -> list[str]:
    """The names of the families, which are the keys that the app's links use.

    Returns
    -------
    list of str
        Each is a function of this module.

    Examples
    --------
    >>> from aw_core import families
    >>> families.names()[:4]
    ['brownian', 'ou', 'gbm', 'cir']
    """
    return list(FAMILIES)


globals().update({key: constructor(key, __name__) for key in FAMILIES})
__all__ = ["names"]
__all__ += FAMILIES


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Callable[..., SDE]:
    raise UnknownName(f"There is no family {name!r}. The families: {', '.join(FAMILIES)}.")
