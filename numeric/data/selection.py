"""From a user's table to a Sample: pick the columns, check the values, count what is left out."""

import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kmenta.errors import InputError, require_choice
from kmenta.numeric.arrays import Array
from kmenta.numeric.covariance import COVARIANCES
from kmenta.numeric.data.columns import Columns
from kmenta.numeric.sample import Sample
from kmenta.output import printable

Price = str | float
_LOGGED = ("log_output", "log_inputs", "log_prices", "log_output_price")
_LARGEST_LOG = 700.0  # beyond it, the level is no floating-point number


def select_sample(
    data: Any,
    output: str,
    inputs: Sequence[str],
    *,
    logs: bool = False,
    where: str | None = None,
    drop_nonpositive: bool = False,
    time: str | None = None,
    weights: str | None = None,
    prices: Sequence[Price] | None = None,
    output_price: Price | None = None,
    shares: Sequence[str] | None = None,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    signed_output: bool = False,
) -> Sample:
    """The usable rows of ``data``. With ``signed_output``, output may be zero or negative."""
    table = Columns(data)
    inputs = [inputs] if isinstance(inputs, str) else list(inputs)
    cov = _covariance_kind(cov, cluster, lags)
    _require_distinct(table, output, inputs)

    signed = signed_output and not logs
    names: list[Any] = [output, *inputs]
    roles = ["signed_output" if signed else "log_output"] + ["log_inputs"] * len(inputs)
    for role, flag, several in (("log_prices", "prices", prices), ("shares", "shares", shares)):
        if several is not None:
            if isinstance(several, str) or len(several) != len(inputs):
                raise InputError(f"--{flag} needs one entry for each input, in the inputs' order.")
            names += several
            roles += [role] * len(inputs)
    for role, one in (("log_output_price", output_price), ("time", time), ("weights", weights)):
        if one is not None:
            names.append(one)
            roles.append(role)

    values = _gather(table, names, roles)
    clusters = None if cluster is None else table.groups(cluster)
    if clusters is not None and len(clusters) != values.shape[1]:
        raise InputError(f"{cluster} and {output} differ in length. Give each row one value.")
    notes, rows, dropped = table.notes(), table.index, 0
    plain = where is None and clusters is None and not logs and values.size
    if not (plain and values.min() > 0 and values.max() < math.inf):
        chosen = _chosen_rows(table, where, values.shape[1], notes)
        keep = _complete_rows(chosen, values, names, cluster, clusters, notes)
        keep = _valid_rows(table, keep, values, names, roles, logs, drop_nonpositive, notes)
        dropped = int(chosen.sum() - keep.sum())
        if not keep.any():
            raise InputError(
                f"{table.place()}no rows are left to fit. "
                + " ".join([*notes, "Check the columns' values, and any --where condition."])
            )
        if not keep.all():
            values = np.compress(keep, values, axis=1)
            rows = np.flatnonzero(keep) if rows is None else rows[keep]
            clusters = None if clusters is None else clusters[keep]

    fields: dict[str, Any] = {}
    for role in dict.fromkeys(roles):
        start = roles.index(role)
        several_rows = role in ("log_inputs", "log_prices", "shares")
        block = values[start : start + len(inputs)] if several_rows else values[start]
        fields[role] = np.log(block, out=block) if role in _LOGGED and not logs else block
    if signed:
        fields["log_output"] = np.log(np.where(values[0] > 0, values[0], np.nan))
    if clusters is not None:
        distinct, clusters = np.unique(clusters, return_inverse=True)
        notes += _few_clusters(str(cluster), len(distinct))
    return Sample(
        str(output),
        tuple(map(str, inputs)),
        **fields,
        clusters=clusters,
        rows=rows,
        time_name=time,
        logs=logs,
        cov=cov,
        lags=lags,
        dropped=dropped,
        warnings=tuple(notes),
    )


def clean_sample(data: Any, output: str, inputs: Sequence[str]) -> Sample | None:
    """What ``select_sample`` gives for a dict of positive float arrays, at half the overhead.

    It gives None for anything else. Simulations call it once for each replication.
    """
    if type(data) is not dict or type(inputs) not in (list, tuple):
        return None
    names = (output, *inputs)
    columns = [column for name in names if type(column := data.get(name)) is np.ndarray]
    if not 1 < len(columns) == len(names) == len(set(names)):
        return None
    try:
        values = np.array(columns)
    except ValueError:  # their lengths differ
        return None
    if values.dtype.char != "d" or values.ndim != 2 or not values.size:
        return None
    flat = values.ravel()
    if not (flat[flat.argmin()] > 0 and flat[flat.argmax()] < math.inf):  # either finds a NaN
        return None
    np.log(values, out=values)
    return Sample(str(output), tuple(map(str, inputs)), values[0], values[1:])


def _covariance_kind(cov: str | None, cluster: str | None, lags: int | None) -> str:
    if cov is None:
        cov = "clustered" if cluster is not None else "classical" if lags is None else "hac"
    else:
        require_choice("kind of standard errors", cov, COVARIANCES)
    if (cov == "clustered") != (cluster is not None):
        raise InputError("--cov clustered and --cluster COLUMN go together. Give --cluster alone.")
    if lags is not None and (cov != "hac" or not isinstance(lags, Integral) or lags < 0):
        raise InputError("--lags takes a whole number from 0 up, and goes with --cov hac.")
    return cov


def _require_distinct(table: Columns, output: str, inputs: list[str]) -> None:
    if not inputs:
        raise InputError("No inputs were named. List their columns with --inputs.")
    found = [table.find(name) for name in (output, *inputs)]
    if len(set(found)) < len(found):
        twice = next(name for name in found if found.count(name) > 1)
        raise InputError(
            f"{printable(twice)} is named twice, and a column is collinear with itself. "
            "Give --output and each of --inputs a different column."
        )


def _gather(table: Columns, names: list[Any], roles: list[str]) -> Array:
    """The named columns as the rows of a new array. A price may be one number for all rows."""
    columns: list[Array] = []
    for name, role in zip(names, roles, strict=True):
        uniform = _as_number(name) if "price" in role and name not in table.data else None
        column = table.numbers(name) if uniform is None else np.full(len(columns[0]), uniform)
        if columns and len(column) != len(columns[0]):
            raise InputError(
                f"{name} has {len(column)} values and {names[0]} has {len(columns[0])}. "
                "Give every column one value for each row."
            )
        columns.append(column)
    return np.array(columns)


def _as_number(price: Price) -> float | None:
    try:
        return float(price)
    except ValueError:
        return None


def _chosen_rows(
    table: Columns, where: str | None, count: int, notes: list[str]
) -> NDArray[np.bool_]:
    if where is None:
        return np.ones(count, bool)
    from kmenta.numeric.data.where import matching_rows

    return matching_rows(table, where, notes)


def _complete_rows(
    chosen: NDArray[np.bool_],
    values: Array,
    names: list[Any],
    cluster: str | None,
    clusters: NDArray[np.intp] | None,
    notes: list[str],
) -> NDArray[np.bool_]:
    missing = dict(zip(names, np.isnan(values) & chosen, strict=True))
    if clusters is not None:
        missing[cluster] = (clusters < 0) & chosen
    incomplete: NDArray[np.bool_] = np.logical_or.reduce(list(missing.values()))
    if incomplete.any():
        counts = ", ".join(f"{printable(n)}: {m.sum()}" for n, m in missing.items() if m.any())
        notes.append(f"{_left_out(int(incomplete.sum()))} for a missing value ({counts}).")
    return chosen & ~incomplete


def _valid_rows(
    table: Columns,
    keep: NDArray[np.bool_],
    values: Array,
    names: list[Any],
    roles: list[str],
    logs: bool,
    drop_nonpositive: bool,
    notes: list[str],
) -> NDArray[np.bool_]:
    def refuse(bad: NDArray[np.bool_], name: Any, column: Array, why: str) -> None:
        if bad.any():
            at, more = int(bad.argmax()), int(bad.sum()) - 1
            others = f" {more} more of its values are like it." if more else ""
            raise InputError(f"{table.place(at)}{printable(name)} is {column[at]:g}, {why}{others}")

    nonpositive = np.zeros_like(keep)
    for name, role, column in zip(names, roles, values, strict=True):
        refuse(keep & np.isinf(column), name, column, "which is not finite. Correct the value.")
        if role in _LOGGED and logs:
            why = "too large for a logarithm. If the data are in levels, leave out --logs."
            refuse(keep & (np.abs(column) > _LARGEST_LOG), name, column, why)
        elif role not in ("time", "signed_output"):
            bad = keep & (column <= 0)
            nonpositive |= bad
            if not drop_nonpositive:
                cause = "the model takes its logarithm"
                if role == "weights":
                    cause = "a weight must be positive"
                remedy = "Correct the value, or leave such rows out with --drop-nonpositive."
                refuse(bad, name, column, f"and {cause}.\n{remedy}")
    if nonpositive.any():
        notes.append(f"{_left_out(int(nonpositive.sum()))} for a zero or negative value.")
    return keep & ~nonpositive


def _left_out(count: int) -> str:
    return "1 row was left out" if count == 1 else f"{count} rows were left out"


def _few_clusters(name: str, count: int) -> list[str]:
    if count < 2:
        raise InputError(
            f"{printable(name)} has one value, and clustered errors need at least two clusters. "
            "Name another column with --cluster."
        )
    few = f"There are only {count} clusters; with under 20, clustered errors tend to be too small."
    return [few] if count < 20 else []


def prediction_inputs(sample: Sample, data: Any) -> tuple[Array, Array | None, Any]:
    """Log inputs, time and row labels of ``data`` in the units of ``sample``; by default its own.

    A missing value stays NaN, so that predictions line up with the rows.
    """
    if data is None:
        return sample.log_inputs, sample.time, sample.rows
    table, count = Columns(data), len(sample.input_names)
    names, roles = list(sample.input_names), ["log_inputs"] * count
    if sample.time_name is not None:
        names, roles = [*names, sample.time_name], [*roles, "time"]
    values = _gather(table, names, roles)
    _valid_rows(table, np.ones(values.shape[1], bool), values, names, roles, sample.logs, False, [])
    log_inputs = values[:count] if sample.logs else np.log(values[:count])
    if sample.log_units is not None:
        log_inputs = log_inputs - sample.log_units[1:, None]
    return log_inputs, None if sample.time_name is None else values[count], table.index
