"""Reading gain matrices."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cellfree._arrays import Floats
from cellfree._atomic import PathLike
from cellfree._checks import positive_number
from cellfree._read.lazy_gains import GainFile
from cellfree._read.plausibility import Strength, too_strong, too_weak
from cellfree._read.stored import Labels
from cellfree._settings.declared import DEFAULT, checked
from cellfree._system_model.estimation import limiting_power_w
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree._warnings import InputWarning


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
    axes: str | None = None,
    aps: int | None = None,
    users: int | None = None,
    drop_unheard: bool = False,
) -> Gains:
    """Read gains from a text table or an .xlsx, .npy, .npz, .mat, .nc or .h5 file.

    Parameters
    ----------
    path : path
    unit : {"linear", "db", "loss-db", "db-over-noise", "linear-over-noise"}, optional
        It may be left out if all values are linear and within [0, 1].
    variable : str, optional
        The variable, sheet or column of a list; ``net.gain`` is inside a struct or group.
        It may be left out if the file has only one matrix.
    transpose : bool
        The file's rows are users, not APs.
    noise_power_w : float
        For the units over noise. Give `Network` the same value.
    header_row, label_column : bool, optional
        Whether a table has them. They are detected unless that is ambiguous.
    decimal : {".", ","}, optional
        The decimal sign of a table. It is detected unless that is ambiguous.
    encoding : str, optional
        Of a text file. By default Unicode is detected, and all else read as cp1252.
    skip_variables : tuple of str
        Variables that are known to hold something else.
    axes : str, optional
        The file's axes in order, such as ``"realization,ap,user"``. A repeated name merges
        axes, and ``ap:user`` is one axis that holds both, the first varying slowest.
    aps, users : int, optional
        One of them splits such an axis.
    drop_unheard : bool
        Leave out users that no AP hears, such as the cells of a map inside buildings.

    Warns
    -----
    InputWarning
        If it has to assume something, leaves columns out, or finds the gains implausible.

    Raises
    ------
    ValueError
        If the file is missing, damaged, ambiguous or too large. The message says where.
    """
    noise_power_w = positive_number("noise_power_w", noise_power_w)
    file = GainFile(
        Path(path),
        variable=variable,
        transpose=bool(transpose),
        noise_power_w=noise_power_w,
        header_row=header_row,
        label_column=label_column,
        encoding=encoding,
        skip_variables=skip_variables,
        **checked(
            unit=unit, decimal=decimal, axes=axes, aps=aps, users=users, drop_unheard=drop_unheard
        ),
    )
    gain, filled = np.empty((file.realizations, file.aps, file.users)), 0
    for piece in file.pieces(range(file.realizations)):
        gain[filled : (filled := filled + len(piece))] = piece
    strength = Strength.of(piece)
    for message in (
        *file.warnings,
        *too_strong(strength, file.unit, noise_power_w),
        *too_weak(strength, file.unit, noise_power_w, limiting_power_w(DEFAULT), antennas=1),
    ):
        warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)
    gain = gain if file.arranged.has_realizations else gain[0]
    return Gains(gain, file.ap_labels, file.user_labels, file.unit, tuple(file.notes))
