"""The distances from one model to several others."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from aw_core import display
from aw_core.distance.estimate import Estimate
from aw_core.formats import in_full
from aw_core.models.sde import SDE, START, label, value_of
from aw_core.notes import in_order

if TYPE_CHECKING:
    import pandas as pd

_ENDS = 5  # A long sweep shows this many rows from each end, as pandas does.


class Sweep(list[Estimate]):
    """A list of estimates that shows as one table, and plots as one curve."""

    @overload
    def __getitem__(self, index: SupportsIndex) -> Estimate: ...
    @overload
    def __getitem__(self, index: slice) -> "Sweep": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Estimate | Sweep":
        if isinstance(index, slice):
            return Sweep(super().__getitem__(index))
        return super().__getitem__(index)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each model: a column for each of its parameters, and then its estimate.

        A parameter that has the name of an estimate's field, such as p, is headed "params.p".
        """
        import pandas as pd

        table = pd.DataFrame(self, columns=[one.name for one in fields(Estimate)])
        values = pd.DataFrame(table.pop("params").tolist())
        values = values.rename(columns={name: f"params.{name}" for name in table})
        return pd.concat([values, table.pop("x0"), table], axis=1)

    def plot(self) -> Any:
        """A Plotly figure of the distance against the one parameter that varies, or the place."""
        from aw_core.plots import results

        return results.of_sweep(self)

    def _table(self) -> list[list[str]]:
        models = [one._pair.nu for one in self if one._pair]
        columns = varied(models) if len(models) == len(self) else {}
        rows = [["", *map(label, columns), "distance", "interval"]]
        for k, one in enumerate(self):
            if _ENDS <= k < len(self) - _ENDS and len(self) > 2 * _ENDS + 1:
                rows += [["…"] * len(rows[0])] * (k == _ENDS)
                continue
            shown, values = one._rows(), (in_full(column[k]) for column in columns.values())
            rows.append([str(k), *values, shown["distance"], shown["interval"]])
        return rows

    def __repr__(self) -> str:
        rows = self._table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        warned = in_order(n for one in self for n in one.notes if n.severity == "warning")
        return "\n  ".join(["Sweep", *lines, *(f"Warning: {note}" for note in warned)])

    def _repr_html_(self) -> str:
        return display.table("Sweep", self._table(), in_order(n for e in self for n in e.notes))


def varied(models: Sequence[SDE]) -> dict[str, list[float]]:
    """The values of each parameter, or of `START`, that varies. None do if the formulas vary."""
    if len({(one.drift, one.diffusion) for one in models}) != 1:
        return {}
    shared = [name for name in models[0].params if all(name in one.params for one in models)]
    columns = {name: [value_of(one, name) for one in models] for name in (*shared, START)}
    return {name: values for name, values in columns.items() if len(set(values)) > 1}


@dataclass(frozen=True)
class Curve:
    """The distance from a model to copies of it with one parameter shifted."""

    name: str
    points: tuple[tuple[float, Estimate], ...]
    """Shifts, or values of the parameter, in increasing order, each with its estimate."""
    invalid: int = 0
    """How many shifts gave a model that could not be simulated."""

    def including(self, shift: float, estimate: Estimate) -> "Curve":
        """The curve with one more point."""
        points = dict(self.points) | {shift: estimate}
        return replace(self, points=tuple(sorted(points.items())))
