"""What each release recorded about itself. These files are never recorded anew."""

import json

from support.networks import DATA

RELEASES = ["0.1.0", "0.2.0"]


def folder_of(release):
    return DATA / f"release-{release}"


def recorded(release, name):
    return json.loads((folder_of(release) / f"{name}.json").read_text())
