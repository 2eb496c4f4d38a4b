"""Keep what a release writes, and a list of its public surface, in a folder named by its version.

    make freeze COMMIT=...

The code is taken from git, because the point is that the release's own code wrote the files. The
inputs are those of the latest release that is held. To hold more, put the new ones in
`tests/release/next/`, which is taken in and removed, and name them in `jobs.py`.
"""

import io
import json
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from contextlib import chdir, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parents[1]
NEW_INPUTS = HERE / "next"
# Of these, docs/reference/api.md promises only the documented members.
RETURNED = (
    *("Benchmark", "CheckedClock", "Estimates", "Guidance", "MeasuredDlmo", "Model"),
    *("Optimisation", "Plan", "Recording", "Trials", "Validation", "levers", "liveable"),
)
# The docs have these words, but mean something else by them. `drawn` is for virtual people.
NAMESAKES = (
    *("Benchmark.clocks", "CheckedClock.comparisons", "Model.digest", "Model.recordings"),
    *("Model.text", "Recording.digest", "Trials.scored", "lamp.drawn"),
)


def hold(commit):
    sys.dont_write_bytecode = True
    with TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        checkout, out = scratch / "checkout", scratch / "held"
        version = check_out(commit, checkout)
        if (HERE / version).exists():
            sys.exit(f"{commit} is release {version}, which is held already and never changes.")
        sys.path[:0] = [str(checkout), str(REPOSITORY)]
        out.mkdir()
        with chdir(out):  # so that every path in the files is relative
            write_all(checkout)
        if found := files_naming(out, [scratch, REPOSITORY, Path(sys.prefix)]):
            sys.exit(f"Nothing is held, because these name a folder of this machine: {found}")
        shutil.move(out, HERE / version)
    shutil.rmtree(NEW_INPUTS, ignore_errors=True)
    print(f"Release {version} is held in {HERE / version}.")


def check_out(commit, checkout):
    """Gives its version, which it would otherwise read from whatever release is installed."""
    git = ["git", "-C", REPOSITORY, "archive", "--format=zip", commit]
    archive = subprocess.run(git, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        sys.exit(f"Git cannot give {commit!r}. Name the release's commit or tag.")
    with zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        # Today's tests describe the release, whatever its own were.
        files.extractall(checkout, [n for n in files.namelist() if not n.startswith("tests/")])
    project = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]
    metadata = checkout / f"circadian_testbed-{project['version']}.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    return project["version"]


def write_all(checkout):
    import testbed
    from tests.release import jobs, surface

    assert Path(testbed.__file__).is_relative_to(checkout)
    compiled = shutil.ignore_patterns("__pycache__")
    shutil.copytree(jobs.RELEASES[-1] / "scenarios", "scenarios", ignore=compiled)
    if NEW_INPUTS.exists():
        shutil.copytree(NEW_INPUTS, "scenarios", ignore=compiled, dirs_exist_ok=True)
    shutil.copytree(checkout / "scenarios", "shipped")
    jobs.write_inputs()

    parts = surface.PARTS | {"benchmark": lambda: surface.of_benchmark(estimators=jobs.ENTRANTS)}
    listed = {name: documented(describe(), checkout) for name, describe in parts.items()}

    small = {"days": 7, "latent.steps": 30}
    testbed.train("day-worker", "latent", jobs.MODELS["latent"], subjects=4, settings=small)
    phases_h = {name: jobs.phases_h(name, file).tolist() for name, file in jobs.MODELS.items()}
    write_json("models/expected_phase_h.json", phases_h)

    Path("live").mkdir()
    write_json("live/expected.json", {arm: jobs.write_live_state(arm) for arm in jobs.LIVE_ARMS})

    with suppress(KeyboardInterrupt):
        testbed.run(jobs.UNFINISHED, "unfinished", traces=0, progress=stop_after_two)

    # They are large, and no later code reads them.
    for page in [*Path().rglob("report.html"), *Path().rglob("*.png")]:
        page.unlink()
    write_json("surface.json", listed)


def documented(part, checkout):
    pages = [*checkout.glob("docs/**/*.md"), *checkout.glob("notebooks/*.ipynb")]
    text = "\n".join(page.read_text("utf-8") for page in pages)

    def promised(kind, _, member):
        if f"{kind}.{member}" in NAMESAKES:
            return False
        return kind not in RETURNED or re.search(rf"[`.]{member}\b", text)

    calls = {name: each for name, each in part["calls"].items() if promised(*name.partition("."))}
    return part | {"calls": calls}


def files_naming(folder, paths):
    """The files under `folder` that hold one of `paths`, also inside a compressed table or part."""
    import pandas as pd

    def content(file):
        if file.suffix == ".parquet":
            return pd.read_parquet(file).select_dtypes(exclude="number").to_csv().encode()
        if file.suffix == ".zip":
            with zipfile.ZipFile(file) as part:
                return b"".join(map(part.read, part.namelist()))
        return file.read_bytes()

    sought = re.compile(b"|".join(re.escape(bytes(path)) for path in paths))
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    return [file.relative_to(folder).as_posix() for file in files if sought.search(content(file))]


def stop_after_two(done, total):
    if done == 2:
        raise KeyboardInterrupt


def write_json(path, content):
    """Each list on one line, so that the file can be read and searched."""
    text = json.dumps(content, indent=1, allow_nan=False)
    text = re.sub(r"(?s)\[\n.*?\n *\]", lambda found: json.dumps(json.loads(found[0])), text)
    Path(path).write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Name the release's commit or tag: make freeze COMMIT=...")
    hold(sys.argv[1])
