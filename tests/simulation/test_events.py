import re
import subprocess
import sys
from pathlib import Path

import pytest
import simpy

from testbed.simulation import events

LIVE = """
import runpy, sys
events = runpy.run_path(sys.argv[1])
env = events["Timeline"](0)

def wait(minute, order):
    yield events["At"](env, minute, events["Order"][order])
    print(env.now, order, end=" ")

for plan in [(5, "CONTROL"), (5, "LIFE"), (-2, "LAMP"), (9, "WEAR")]:
    env.start(wait(*plan))
env.run(until=events["At"](env, 7, events["Order"].CONTROL))
print(env.now)
"""


@pytest.mark.slow
@pytest.mark.parametrize("renamed", [False, True])
def test_the_order_holds_in_a_simpy_with_other_private_names(tmp_path, renamed):
    for source in Path(simpy.__file__).parent.rglob("*.py") if renamed else ():
        copy = tmp_path / source.relative_to(Path(simpy.__file__).parents[1])
        copy.parent.mkdir(exist_ok=True)
        copy.write_bytes(re.sub(rb"\b_(ok|value)\b", rb"_new_\1", source.read_bytes()))
    words = [sys.executable, "-c", LIVE, events.__file__]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "0 LAMP 5 LIFE 5 CONTROL 7"
