"""Which axes of a stored array count realizations, APs and users."""

from cellfree._base.checks import spelling, suggestion
from cellfree._read.stored import Stored

ROLES = ("realization", "ap", "user")
LINK_ROLES = ("antenna", "sample")
ALL_ROLES = (*ROLES, *LINK_ROLES)
SYNONYMS = {"realisation": "realization", "subcarrier": "sample", "snapshot": "sample"}
# Each axis of the file holds one role, or several with the first varying slowest.
Axes = tuple[tuple[str, ...], ...]


def parse_axes(text: str) -> Axes:
    axes = tuple(tuple(_role(name) for name in axis.split(":")) for axis in text.split(","))
    if not {"ap", "user"} <= {role for axis in axes for role in axis}:
        raise ValueError(f"the axes '{text}' must name ap and user, as in realization,ap,user")
    return axes


def names_matrices(text: str) -> bool:
    return sum(axis.count("antenna") for axis in parse_axes(text)) == 2


def is_matlab(stored: Stored) -> bool:
    return stored.realization_axis == 2


def is_cell_array(stored: Stored) -> bool:
    """Its first axis is marked as realizations only because cells often are."""
    return bool(stored.cell_shape)


def cell_sizes(stored: Stored) -> list[int]:
    """The sides of a cell array, such as those of R{ap, user}."""
    return [size for size in stored.cell_shape if size > 1]


def as_text(axes: Axes) -> str:
    return ",".join(":".join(axis) for axis in axes)


def choose_axes(
    stored: Stored, named: str | None, transpose: bool, option: str = "--axes"
) -> tuple[Axes, list[str]]:
    """The axes as named, or as the file says, or by convention; and any warnings about that."""
    if named is None:
        return _inferred(stored, transpose, option)
    if transpose:
        raise ValueError(f"give {option} or --transpose, not both")
    axes, shape = parse_axes(named), stored.array.shape
    sides, warnings = len(cell_sizes(stored)), []
    inner_axes = [axis for axis in range(1, len(shape)) if shape[axis] > 1]
    is_flat = len(axes) <= len(shape) and (axes[0] == ROLES[:1] or len(axes[0]) > 1)
    if sides > 1 and len(axes) == sides + len(inner_axes) and not is_flat:
        inner = dict(zip(inner_axes, axes[sides:], strict=True))
        of_cells = tuple(role for axis in axes[:sides][::-1] for role in axis)
        axes = (of_cells, *(inner.get(axis, ("sample",)) for axis in range(1, len(shape))))
    elif len(axes) == len(shape) - 1 and stored.roles.get(0) == "realization":
        axes = (("realization",), *axes)
    elif len(axes) > len(shape) and (is_matlab(stored) or axes[len(shape) :] == (ROLES[:1],)):
        axes, dropped = axes[: len(shape)], axes[len(shape) :]  # as MATLAB does at length 1
        if ROLES[:1] in axes:
            warnings.append(f"its shape is {shape}, so {as_text(dropped)} is taken to be 1 long")
    if len(axes) != len(shape):
        raise ValueError(f"{option} {named} names {len(axes)} axes, but the shape is {shape}")
    return axes, warnings + [
        f"axis {axis + 1} is read as {':'.join(axes[axis])}, but the file marks it as {role}"
        for axis, role in stored.roles.items()
        if role not in axes[axis] and not stored.doubt and not is_cell_array(stored)
    ]


def _role(name: str) -> str:
    roles, role = ALL_ROLES, spelling(name).removesuffix("s")
    role = SYNONYMS.get(role, role)
    if role not in roles:
        raise ValueError(
            f"an axis must be one of {', '.join(roles)}, not {name!r}{suggestion(role, roles)}"
        )
    return role


def _inferred(stored: Stored, transpose: bool, option: str) -> tuple[Axes, list[str]]:
    shape, roles = stored.array.shape, dict(stored.roles)
    if len(shape) > 3 and len(roles) == len(shape):
        return tuple((roles[axis],) for axis in range(len(shape))), []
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
    marks = roles.get(rows), roles.get(columns)
    says = {True} if marks[0] == "user" or marks[1] == "ap" else set()
    says |= {False} if marks[0] == "ap" or marks[1] == "user" else set()
    if transpose and says == {False} and not stored.doubt:
        raise ValueError(
            "the file's labels say that rows are APs; "
            f"leave out --transpose, or insist with {option}"
        )
    sides = iter(("user", "ap") if transpose or says == {True} else ("ap", "user"))
    axes = tuple(("realization" if axis == stack else next(sides),) for axis in range(len(shape)))
    warnings = []
    if stored.doubt and not transpose:
        warnings.append(
            f"{stored.doubt}; if it is the other way round, {_swap_advice(says, option)}"
        )
    if is_assumed:
        sizes = ", ".join(
            f"{size} {_plural(role)}" for (role,), size in zip(axes, shape, strict=True)
        )
        warnings.append(
            f"its axes are not all named, so they are taken for {sizes}; "
            f"{option} {as_text(axes)} confirms that, and another order corrects it"
        )
    return axes, warnings


def _realization_axis(stored: Stored, option: str) -> tuple[int, bool]:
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


def _swap_advice(says: set[bool], option: str) -> str:
    return f"pass {option} ap,user" if says == {True} else "pass --transpose"


def _plural(role: str) -> str:
    return "APs" if role == "ap" else f"{role}s"
