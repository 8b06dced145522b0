"""Reading gain matrices."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cellfree._arrays import Floats
from cellfree._atomic import PathLike
from cellfree._checks import positive_number
from cellfree._read.formats import naming, read_matrix
from cellfree._read.stored import Labels, Request, Stored
from cellfree._read.units import linear_gain
from cellfree._settings.declared import checked
from cellfree._system_model.noise import NOISE_POWER_W


@dataclass(frozen=True, eq=False)
class Gains:
    """The content of a gain file.

    Attributes
    ----------
    gain : (ap, user) or (realization, ap, user) array
        Linear power gains, as `Network` takes them.
    ap_labels, user_labels : tuple of str, or None
    unit : str
        The unit that the file was read in.
    notes : tuple of str
        What the reader found or assumed.
    """

    gain: Floats = field(repr=False)
    ap_labels: Labels
    user_labels: Labels
    unit: str
    notes: tuple[str, ...]

    @property
    def realizations(self) -> Floats:
        """`gain` as (realization, ap, user), even if the file holds one matrix."""
        return self.gain.reshape(-1, *self.gain.shape[-2:])


def read_gains(
    path: PathLike,
    *,
    unit: str | None = None,
    variable: str | None = None,
    transpose: bool = False,
    noise_power_w: float = NOISE_POWER_W,
    header_row: bool | None = None,
    label_column: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_variables: tuple[str, ...] = (),
) -> Gains:
    """Read gains from a text table or an .xlsx, .npy, .npz, .nc or .mat file.

    Parameters
    ----------
    path : path
    unit : {"linear", "db", "loss-db", "db-over-noise"}, optional
        It may be left out if all values are linear and within [0, 1].
    variable : str, optional
        The variable or sheet. It may be left out if the file has only one matrix.
    transpose : bool
        The file's rows are users, not APs.
    noise_power_w : float
        For ``db-over-noise``. Give `Network` the same value.
    header_row, label_column : bool, optional
        Whether a table has them. They are detected unless that is ambiguous.
    decimal : {".", ","}, optional
        The decimal sign of a table. It is detected unless that is ambiguous.
    encoding : str, optional
        Of a text file. By default Unicode is detected, and all else read as cp1252.
    skip_variables : tuple of str
        Variables that are known to hold something else.

    Raises
    ------
    ValueError
        If the file is missing, damaged, ambiguous or too large. The message says where.
    """
    path = Path(path)
    unit, decimal = checked(unit=unit, decimal=decimal).values()
    noise_power_w = positive_number("noise_power_w", noise_power_w)
    request = Request(
        variable, transpose, header_row, label_column, decimal, encoding, skip_variables
    )
    with naming(path):
        stored = read_matrix(path, request)
        gain = linear_gain(stored, unit, noise_power_w)
        labels = stored.row_labels, stored.column_labels
        notes = stored.notes
        if rows_are_users(stored, transpose):
            gain, labels, notes = gain.mT, labels[::-1], (*notes, "rows read as users")
        gains = Gains(np.ascontiguousarray(gain), *labels, unit or "linear", notes)
        _check_every_user_is_heard(gains)
    return gains


def rows_are_users(stored: Stored, transpose: bool) -> bool:
    if transpose and stored.is_transposed is False:
        raise ValueError("the dimensions' names say that rows are APs; leave out --transpose")
    return transpose or bool(stored.is_transposed)


def _check_every_user_is_heard(gains: Gains) -> None:
    for realization, user in np.argwhere(~gains.realizations.any(axis=1))[:1]:
        name = f" ('{gains.user_labels[user]}')" if gains.user_labels else ""
        where = f" in realization {realization}" if gains.gain.ndim == 3 else ""
        raise ValueError(f"no AP hears user {user}{name}{where}, counting from 0; remove it")
