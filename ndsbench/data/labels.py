"""The labels of pandas, polars and xarray objects: taken off the data, and put back on results.

No library is imported here unless the user's object came from it, and labels keep none of the values.
"""

import sys
from collections.abc import Mapping, Sequence
from typing import Any, final

import numpy as np

from ..common.errors import unknown
from ..common.types import Array


def is_from(library: str, thing: Any, *kinds: str) -> bool:
    """Whether `thing` is of one of these classes of a library, which need not be installed."""
    module = sys.modules.get(library)
    return module is not None and isinstance(thing, tuple(getattr(module, kind) for kind in kinds))


class Labels:
    """Those of a plain array, which has none. `columns` names the series of a table."""

    t_name = "t"
    y_name = "y"
    columns: Sequence[Any] | None = None

    def like_y(self, values: Array) -> Any:
        """An array of y's shape, in y's container."""
        return values

    def per_series(self, values: np.ndarray) -> Any:
        """An array with an entry for each series, with their labels."""
        return values

    def name(self, index: tuple[int, ...]) -> str:
        """The name of the series at this index along the other axes."""
        if self.columns is not None:
            return str(self.columns[index[0]])
        return ", ".join(map(str, index))

    def aligned(self, noise: Any) -> Any:
        """`noise` in the order of y, as far as it has labels. A value for each series gets an axis along t."""
        if not isinstance(noise, Mapping):
            return noise
        if self.columns is None:
            raise TypeError("noise can be given by name only for the columns of a table; pass an array")
        for column in self.columns:
            if column not in noise:
                raise ValueError(f"noise has no value for the column {column!r}; give one for each")
        return self._along_t(np.array([noise[column] for column in self.columns]))

    def _along_t(self, each: np.ndarray) -> np.ndarray:
        return each[None]


@final
class _Pandas(Labels):
    def __init__(self, y: Any, axis: int, t_column: tuple[int, Any] | None) -> None:
        self._axes = y.axes
        self._axis = axis
        self._t_column = t_column
        self.t_name = _text(t_column[1].name if t_column else y.axes[axis].name, "t")
        if y.ndim == 1:
            self._name = y.name
            self.y_name = _text(y.name, "y")
        else:
            self.columns = y.axes[1 - axis]

    def like_y(self, values: Array) -> Any:
        import pandas as pd

        if self.columns is None:
            return pd.Series(values, *self._axes, name=self._name)
        frame = pd.DataFrame(values, *self._axes)
        if self._t_column:
            place, column = self._t_column
            frame.insert(place, column.name, column.array)
        return frame

    def per_series(self, values: np.ndarray) -> Any:
        import pandas as pd

        return pd.Series(list(values), self.columns)

    def aligned(self, noise: Any) -> Any:
        if self.columns is None:
            return super().aligned(noise)
        if is_from("pandas", noise, "DataFrame"):
            return self._reordered(noise)
        is_series = is_from("pandas", noise, "Series")
        if is_series and not noise.index.equals(self._axes[self._axis]):
            if noise.index.equals(self.columns):
                return self._along_t(noise.to_numpy(float, na_value=np.nan))
            if len(noise) != len(self._axes[self._axis]) and noise.index.isin(self.columns).any():
                return super().aligned(dict(noise.items()))
        return super().aligned(noise)

    def _reordered(self, noise: Any) -> Any:
        """Errors that sit in columns of other names are taken in their order."""
        for axis, labels in enumerate(self._axes):
            own = noise.axes[axis]
            if own.is_unique and labels.isin(own).all():
                noise = noise.reindex(labels, axis=axis)
        return noise

    def _along_t(self, each: np.ndarray) -> np.ndarray:
        return np.expand_dims(each, self._axis)


@final
class _Polars(Labels):
    def __init__(self, y: Any, axis: int, t_column: tuple[int, Any] | None) -> None:
        self._t_column = t_column
        self._schema = getattr(y, "columns", None)
        if t_column:
            self.t_name = t_column[1].name
        if self._schema is None:
            self._name = y.name
            self.y_name = y.name or "y"
        elif axis == 0:
            self.columns = self._schema

    def like_y(self, values: Array) -> Any:
        import polars as pl

        if self._schema is None:
            return pl.Series(self._name, values)
        frame = pl.DataFrame(values, self._schema, orient="row")
        return frame.insert_column(*self._t_column) if self._t_column else frame

    def aligned(self, noise: Any) -> Any:
        if is_from("polars", noise, "DataFrame") and self._schema and set(self._schema) <= set(noise.columns):
            return noise.select(self._schema)
        return super().aligned(noise)


@final
class _Xarray(Labels):
    """The attributes are left behind, since they give the units of the signal and not of its derivative."""

    def __init__(self, y: Any, axis: int) -> None:
        import xarray as xr

        self._template = xr.DataArray(np.broadcast_to(0.0, y.shape), y.coords, y.dims, y.name)
        self._along = y.dims[axis]
        self.t_name = str(self._along)
        self.y_name = _text(y.name, "y")

    def like_y(self, values: Array) -> Any:
        return self._template.copy(data=values)

    def per_series(self, values: np.ndarray) -> Any:
        return self._across().copy(data=values)

    def name(self, index: tuple[int, ...]) -> str:
        across = self._across()
        return ", ".join(f"{dim}={across[dim].values[i]}" for dim, i in zip(across.dims, index, strict=True))

    def aligned(self, noise: Any) -> Any:
        template = self._template
        if not is_from("xarray", noise, "DataArray") or not noise.ndim or not set(noise.dims) <= set(template.dims):
            return super().aligned(noise)
        if noise.dims == (self._along,):
            return noise
        try:
            noise = noise.reindex_like(template)
        except ValueError as error:
            raise ValueError(f"noise must have the sizes and labels of y ({error})") from None
        return noise.expand_dims([dim for dim in template.dims if dim not in noise.dims]).transpose(*template.dims)

    def _across(self) -> Any:
        """The template without the axis of t, or any coordinate that runs along it."""
        along = [name for name, coordinate in self._template.coords.items() if self._along in coordinate.dims]
        return self._template.drop_vars(along).isel({self._along: 0})


UNLABELLED = Labels()


def labels_of(y: Any, axis: int, t_column: tuple[int, Any] | None = None) -> Labels:
    """The labels of y. `t_column` is the place and the content of a column of points that was taken out of it."""
    if type(y) is np.ndarray:
        return UNLABELLED
    if is_from("pandas", y, "Series", "DataFrame"):
        return _Pandas(y, axis, t_column)
    if is_from("polars", y, "Series", "DataFrame"):
        return _Polars(y, axis, t_column)
    if is_from("xarray", y, "DataArray"):
        return _Xarray(y, axis)
    return UNLABELLED


def axis_named(y: Any, axis: str) -> int:
    """The number of an axis that has a name: a dimension or coordinate of xarray, or an axis of pandas."""
    names: dict[Any, int] = {}
    if is_from("xarray", y, "DataArray"):
        names = {name: y.get_axis_num(own.dims[0]) for name, own in y.coords.items() if own.ndim == 1}
        names |= {dim: number for number, dim in enumerate(y.dims)}
    elif is_from("pandas", y, "Series", "DataFrame"):
        names = dict(zip(("index", "columns"), range(y.ndim), strict=False))
        names |= {labels.name: number for number, labels in enumerate(y.axes) if labels.name is not None}
    if not names:
        raise TypeError(f"axis must be a whole number, since y has no named axes; got {axis!r}")
    if axis not in names:
        raise ValueError(unknown("axis", axis, map(str, names)))
    return names[axis]


def _text(name: Any, default: str) -> str:
    return default if name is None else str(name)
