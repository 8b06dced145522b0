"""What the names in people's files mean."""

import re
from collections.abc import Mapping, Sequence

_ID = r"s?([ _.-]?(id|index|idx|no\.?|nr|num|number|name|label|#))?"
_WORDS = {
    "realization": r"reali[sz]ation|setup|drop|snapshot|sample|trial|run",
    "ap": r"ap|access[ _-]?point|bs|base[ _-]?station|[eg]node?b|[eg]nb|o?-?ru|rrh|trp|site|mast",
    "user": r"user|usr|ue|ut|terminal|device",
}
# Ray tracers send from the APs, but in the uplink it is the users who do: these are only hints.
_HINTS = {
    "ap": r"tx|transmitter|sender|source|src|from|cell|row|[lmi]",
    "user": r"rx|receiver|destination|dest|dst|target|to|col|column|[kj]",
}
_UNIT = r"([ _-]*[(\[]?([kcm]?m|met(er|re)s?|ft|feet|deg(rees)?|°)[)\]]?)?"
_OWNER = r"((ap|bs|ue|user|site|tx|rx|pos(ition)?|coord(inate)?|loc(ation)?)[ _.-]?)*"
_COORDINATES = {
    "x": r"x|east(ing)?",
    "y": r"y|north(ing)?",
    "z": r"z|h|height|alt(itude)?|elevation",
    "latitude": r"lat(itude)?",
    "longitude": r"lon(g(itude)?)?|lng",
}
# What ray tracers and surveys list beside the gains.
_MEASURES = (
    r"(dist(ance)?|delay|toa|phase|azimuth|ao[ad])([ _-]*[(\[].*[)\]]|[ _]([kcnu]?[ms]|deg|rad))?"
)
REMARK = re.compile(
    rf"(remark|comment|note|description|info|status|address|type)s?|{_MEASURES}", re.I
)
# What stands above a column of labels.
INDEX_HEADING = re.compile(
    r"|unnamed: 0|(ap|access.?point|user|ue|site|row)?s?[ _.-]?(id|index|idx|no\.?|name|label|#)?"
    r"|(tx|rx)[ _.-]?(id|index|idx|no\.?|#)"
    r"|(ap|user|ue)s? ?[/\\] ?(ap|user|ue)s?",
    re.I,
)
RECEIVER = re.compile(f"(rx|receiver){_ID}", re.I)
UNIT = re.compile(r"[(\[].*[)\]]|db[imw]?|lin(ear)?|[mk]?[wm]|deg|°|-", re.I)
GAIN_NAME = re.compile(r"gain|beta|loss|fading|lsf|atten|(?<![a-z])(pl|value)(?![a-z])", re.I)
POWER_NAME = re.compile(r"power", re.I)
# In the output of `cellfree solve`: the powers, and a name that tells it from other files.
USER_POWER, LINK_POWER, OUTPUT_MARK = "power_w", "link_power_w", "full_power_se"
POSITION_NAME = re.compile(r"(?<![a-z])(xyz?|pos|locs?)(?![a-z])|position|coord|location", re.I)


def role_of_name(name: str, *, hints: bool = False) -> str | None:
    """What a dimension or a column of this name counts: "realization", "ap" or "user"."""
    for role, words in (_HINTS if hints else _WORDS).items():
        if re.fullmatch(f"({words}){_ID}", name.strip(), re.I):
            return role
    return None


def role_of_labels(labels: Sequence[str]) -> str | None:
    """What labels such as AP0, AP1... or "user a", "user b"... all name."""
    for role, words in _WORDS.items():
        pattern = re.compile(rf"({words})([\s_.#-]*\d+|[\s_.#-]+\w+)", re.I)
        if labels and all(pattern.fullmatch(label) for label in labels):
            return role
    return None


def roles_of_axes(names: list[list[str]], labels: Mapping[int, Sequence[str]]) -> dict[int, str]:
    """By axis, what the first telling one of its names says it counts, or else its labels."""
    roles: dict[int, str] = {}
    for axis, of_axis in enumerate(names):
        for role in (*map(role_of_name, of_axis), role_of_labels(labels.get(axis, ()))):
            if role:
                roles.setdefault(axis, role)
    return roles


def coordinate_of(heading: str) -> str | None:
    for name, words in _COORDINATES.items():
        if re.fullmatch(f"{_OWNER}({words})([ _.-]?(pos|coord)\\w*)?{_UNIT}", heading, re.I):
            return name
    return None
