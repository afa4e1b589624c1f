"""A family as a Python function, with a signature and a docstring made from its entry."""

from collections.abc import Callable
from inspect import Parameter, Signature

from aw_core import checks
from aw_core.errors import AWError
from aw_core.models.families import FAMILIES, REAL
from aw_core.models.sde import SDE, START


def constructor(key: str, module: str) -> Callable[..., SDE]:
    """The function that `module` offers under the family's key."""
    family = FAMILIES[key]
    known = {"x0" if name == START else name: name for name in family.sliders}
    defaults = {keyword: family.sliders[name].default for keyword, name in known.items()}

    def model(*unnamed: object, **values: float) -> SDE:
        if unnamed:
            listed = ", ".join(f"{keyword}={value:g}" for keyword, value in defaults.items())
            raise AWError(f"Give the parameters by name, as in {key}({listed}).")
        for keyword, value in values.items():
            if keyword not in known:
                raise AWError(
                    f"The family {key} has no parameter {keyword!r}. Its parameters: "
                    f"{', '.join(known)}."
                )
            domain = family.domains.get(known[keyword], REAL)
            if not domain.holds(number := checks.real(keyword, value)):
                raise AWError(
                    f"In the family {key}, {keyword} must be {domain.words}, not {number:g}. Its "
                    f"parameters: {', '.join(known)}. For other values, write the SDE yourself."
                )
        return family.model({known[keyword]: value for keyword, value in values.items()})

    keywords = [Parameter(k, Parameter.KEYWORD_ONLY, default=v) for k, v in defaults.items()]
    vars(model)["__signature__"] = Signature(keywords, return_annotation=SDE)
    model.__name__ = model.__qualname__ = key
    model.__module__, model.__doc__ = module, _docstring(key, known)
    return model


def _docstring(key: str, known: dict[str, str]) -> str:
    family = FAMILIES[key]
    lines = [f"{family.title}.", "", family.use, ""]
    lines += [f"    dX = ({family.drift}) dt + ({family.diffusion}) dW", ""]
    lines += ["Parameters", "----------"]
    for keyword, name in known.items():
        slider, domain = family.sliders[name], family.domains.get(name, REAL)
        lines += [f"{keyword} : float, default {slider.default:g}"]
        lines += [f"    {slider.meaning}: {domain.words}."]
    lines += ["", "Returns", "-------", "SDE", "", "Examples", "--------"]
    lines += [">>> from aw_core import families", f">>> families.{key}(x0=0.5).x0", "0.5"]
    return "\n".join(lines)
