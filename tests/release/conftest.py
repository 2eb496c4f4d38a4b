import shutil

import pytest

from tests.release.jobs import RELEASES, label


@pytest.fixture(params=RELEASES, ids=label)
def release(request):
    """The folder of what a release wrote. It is only read."""
    return request.param


@pytest.fixture
def copied(tmp_path, monkeypatch):
    """Copies a release's folders, with its inputs, to where the test and `command` run."""
    monkeypatch.chdir(tmp_path)

    def copied(folder):
        for each in (folder.parent / "scenarios", folder):
            shutil.copytree(each, tmp_path / each.name, dirs_exist_ok=True)
        return tmp_path / folder.name

    return copied
