"""The files and figures that fixtures/record_release.py took from each release.

The first two releases both call themselves 0.1.0, so the second goes by its commit.
"""

import json
import tarfile
from pathlib import Path

FIXTURES = Path(__file__).with_name("fixtures")
FIRST, LATEST = "0.1.0", "d8b89cc"
RELEASES = {name: json.loads((FIXTURES / f"release-{name}.json").read_text()) for name in (FIRST, LATEST)}
PINNED = RELEASES[FIRST]


def unpack_project(folder, release=FIRST):
    """Fits under results/, study and case files under experiments/, and a store that was written elsewhere."""
    with tarfile.open(FIXTURES / f"release-{release}.tar.xz") as archive:
        for member in archive:
            path = folder / member.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(archive.extractfile(member).read())
