"""`cellfree.read_gains`: a whole file of gains, in memory."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cellfree._base.arrays import Floats, Indices
from cellfree._base.atomic import PathLike
from cellfree._base.checks import positive_number
from cellfree._base.errors import InputWarning
from cellfree._read.gain_file import GainFile
from cellfree._read.stored import Labels
from cellfree._read.units import doubts_of_file
from cellfree._settings.declared import DEFAULT, checked
from cellfree._system_model.network import budget_of_settings
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree._system_model.plausibility import Strength, do_not_repeat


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
    picked : (user,) or (realization, user) array, or None
        With `pick_users`, which users of the file these are, counted from 0.
    """

    gain: Floats = field(repr=False)
    ap_labels: Labels
    user_labels: Labels
    unit: str
    notes: tuple[str, ...]
    picked: Indices | None = field(default=None, repr=False)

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
    blocked: float | str | None = None,
    pick_users: int | None = None,
    realizations: int | None = None,
    seed: int = DEFAULT["seed"],
) -> Gains:
    """Read gains from a text table or an .xlsx, .npy, .npz, .mat, .nc or .h5 file.

    Parameters
    ----------
    path : path
    unit : {"linear", "db", "loss-db", "db-over-noise", "linear-over-noise", "amplitude"}, optional
        It may be left out if all values are linear and within [0, 1]. ``amplitude`` is for
        channel coefficients h, real or complex, whose gain is the mean of ``abs(h)**2``.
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
        axes, and ``ap:user`` is one axis that holds both, the first varying slowest. Power is
        averaged over axes called ``antenna`` and ``sample``.
    aps, users : int, optional
        One of them splits such an axis.
    drop_unheard : bool
        Leave out users that no AP hears, such as the cells of a map inside buildings.
    blocked : float or "nan", optional
        The value that marks a link with no path, such as 250 in a table of losses.
    pick_users : int, optional
        For each realization, draw this many of the users that some AP hears. The file is one
        map, which is never in memory whole.
    realizations : int, optional
        How many to draw, or to read. By default one is drawn, or all are read.
    seed : int
        A study with this seed picks the same users.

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
        **checked(unit=unit, decimal=decimal, axes=axes, aps=aps, users=users, blocked=blocked),
        **checked(drop_unheard=drop_unheard, pick_users=pick_users, seed=seed),
    )
    frame = file.frame
    count = checked(realizations=realizations)["realizations"] or frame.realizations or 1
    if frame.realizations and count > frame.realizations:
        raise ValueError(f"{path}: realizations is {count}, but it holds {frame.realizations}")
    gain, filled = np.empty((count, frame.aps, frame.network_users)), 0
    for piece in file.pieces(range(count)):
        gain[filled : filled + len(piece)] = piece
        filled += len(piece)

    strength, picked = Strength.of(gain), None
    if pick_users:
        picked = np.array([file.picked(index) for index in range(count)])
        faintest = picked[strength.faintest_realization, strength.faintest_user]
        strength = strength._replace(faintest_user=int(faintest))
    doubts = doubts_of_file(strength, budget_of_settings(DEFAULT, noise_power_w), file.unit, frame)
    do_not_repeat(gain, doubts)
    for message in (*file.warnings, *doubts.values()):
        warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)

    if not (frame.has_realizations or realizations):
        gain, picked = gain[0], None if picked is None else picked[0]
    labels = frame.ap_labels, frame.network_user_labels
    return Gains(gain, *labels, file.unit, tuple(file.notes), picked)
