from itertools import count

import pytest

from testbed.recordings.read import read_recording
from tests.recordings.formats.watches.wearer import save


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads files by their names as a zip, or bytes or text as one file."""
    folder, numbers = tmp_path_factory.mktemp("exports"), count()

    def read(content, name=None, **options):
        own = folder / str(next(numbers))
        own.mkdir()
        if isinstance(content, dict):
            path = save(own / (name or "export.zip"), content)
        else:
            path = save(own, {name or "export.dat": content}) / (name or "export.dat")
        return read_recording(path, label=path.name, **options)

    return read
