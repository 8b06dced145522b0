"""Which axes of a stored array count realizations, APs and users."""

from cellfree._base.checks import spelling, suggestion
from cellfree._read.stored import Stored

ROLES = ("realization", "ap", "user")
LINK_ROLES = ("antenna", "sample")
ALL_ROLES = (*ROLES, *LINK_ROLES)
SYNONYMS = {
    "realisation": "realization",
    "subcarrier": "sample",
    "snapshot": "sample",
    "scenario": "realization",
}
PLURALS = {"realization": "realizations", "ap": "APs", "user": "users"}
# Each axis of the file holds one role, or several with the first varying slowest.
Axes = tuple[tuple[str, ...], ...]
STACK = ("realization",)  # the axis that holds only realizations


def parse_axes(text: str, needed: tuple[str, ...] = ("ap", "user")) -> Axes:
    axes = tuple(tuple(_role(name) for name in axis.split(":")) for axis in text.split(","))
    if not set(needed) <= {role for axis in axes for role in axis}:
        example = ",".join(("realization", *needed))
        raise ValueError(f"the axes '{text}' must name {' and '.join(needed)}, as in {example}")
    return axes


def as_text(axes: Axes) -> str:
    return ",".join(":".join(axis) for axis in axes)


def choose_axes(
    stored: Stored,
    named: str | None,
    transpose: bool,
    option: str = "--axes",
    needed: tuple[str, ...] = ("ap", "user"),
) -> tuple[Axes, list[str]]:
    """The axes as named, or as the file says, or by convention; and any warnings about that."""
    if named is None:
        return _inferred(stored, transpose, option)
    if transpose:
        raise ValueError(f"give {option} or --transpose, not both")
    axes, shape, warnings = parse_axes(named, needed), stored.array.shape, []
    sides = len(stored.cell_sizes)
    inner_axes = [axis for axis in range(1, len(shape)) if shape[axis] > 1]
    is_flat = len(axes) <= len(shape) and (axes[0] == STACK or len(axes[0]) > 1)
    if sides > 1 and len(axes) == sides + len(inner_axes) and not is_flat:
        # Each side of a cell array was named. The cells lie along one axis, first side fastest.
        inner = dict(zip(inner_axes, axes[sides:], strict=True))
        of_cells = tuple(role for axis in reversed(axes[:sides]) for role in axis)
        axes = (of_cells, *(inner.get(axis, ("sample",)) for axis in range(1, len(shape))))
    elif len(axes) == len(shape) - 1 and stored.roles.get(0) == "realization":
        axes = (STACK, *axes)
    elif len(axes) > len(shape) and (stored.is_matlab or axes[len(shape) :] == (STACK,)):
        axes, dropped = axes[: len(shape)], axes[len(shape) :]  # as MATLAB does at length 1
        if STACK in axes:
            warnings.append(f"its shape is {shape}, so {as_text(dropped)} is taken to be 1 long")
    if len(axes) != len(shape):
        raise ValueError(f"{option} {named} names {len(axes)} axes, but the shape is {shape}")
    for axis, role in stored.roles.items():
        if role not in axes[axis] and not stored.doubt and not stored.cell_sizes:
            taken = ":".join(axes[axis])
            warnings.append(f"axis {axis + 1} is read as {taken}, but the file marks it as {role}")
    return axes, warnings


def _role(name: str) -> str:
    role = spelling(name).removesuffix("s")
    role = SYNONYMS.get(role, role)
    if role not in ALL_ROLES:
        hint = suggestion(role, ALL_ROLES)
        raise ValueError(f"an axis must be one of {', '.join(ALL_ROLES)}, not {name!r}{hint}")
    return role


def _inferred(stored: Stored, transpose: bool, option: str) -> tuple[Axes, list[str]]:
    shape, roles = stored.array.shape, stored.roles
    if len(shape) > 3 and {"ap", "user"} <= set(roles.values()):
        names = [roles.get(axis, "scenario") for axis in range(len(shape))]
        unmarked = [axis for axis, size in enumerate(shape) if axis not in roles and size > 1]
        if not unmarked:
            return parse_axes(",".join(names)), []
        raise ValueError(
            f"what does axis {unmarked[0] + 1} of the shape {shape} count? Name the axes with "
            f"{option}: {','.join(names)} reads the networks of all scenarios in turn, and "
            "antenna or sample in that place averages over it"
        )
    if not 1 <= len(shape) <= 3:
        raise ValueError(
            f"an array of shape {shape} is no matrix, nor a stack of matrices; "
            f"name its axes with {option}"
        )
    if len(shape) == 1:
        return (("ap" if transpose or roles.get(0) == "ap" else "user",),), []
    if len(shape) == 2 and "realization" in roles.values():
        raise ValueError(
            f"one of its two axes counts realizations; say what the other holds, as in "
            f"{option} realization,ap:user --users N"
        )

    stack, is_assumed = _realization_axis(stored, option) if len(shape) == 3 else (None, False)
    rows, columns = (axis for axis in range(len(shape)) if axis != stack)
    says_users_first = roles.get(rows) == "user" or roles.get(columns) == "ap"
    says_aps_first = roles.get(rows) == "ap" or roles.get(columns) == "user"
    if says_users_first and says_aps_first:  # marks that contradict each other say nothing
        says_users_first = says_aps_first = False
    if transpose and says_aps_first and not stored.doubt:
        raise ValueError(
            "the file's labels say that rows are APs; "
            f"leave out --transpose, or insist with {option}"
        )
    order = ["user", "ap"] if transpose or says_users_first else ["ap", "user"]
    if stack is not None:
        order.insert(stack, "realization")
    warnings = []
    if stored.doubt and not transpose:
        advice = f"{option} ap,user" if says_users_first else f"{option} user,ap"
        if option == "--axes" and not says_users_first:
            advice = "--transpose"  # which turns only the gains
        warnings.append(f"{stored.doubt}; if it is the other way round, pass {advice}")
    if is_assumed:
        sizes = ", ".join(f"{size} {PLURALS[order[axis]]}" for axis, size in enumerate(shape))
        warnings.append(
            f"its axes are not all named, so they are taken for {sizes}; "
            f"{option} {','.join(order)} confirms that, and another order corrects it"
        )
    return tuple((role,) for role in order), warnings


def _realization_axis(stored: Stored, option: str) -> tuple[int, bool]:
    """Which of three axes counts realizations, and whether that is only assumed."""
    marked = [axis for axis, role in stored.roles.items() if role == "realization"]
    unmarked = [axis for axis in range(3) if axis not in stored.roles]
    for candidates in (marked, unmarked):
        if len(candidates) == 1:
            return candidates[0], not marked
    if stored.realization_axis not in unmarked:
        raise ValueError(
            f"which axis of {stored.array.shape} counts realizations? Call it 'realization', "
            f"or name the axes with {option}"
        )
    return stored.realization_axis, True
