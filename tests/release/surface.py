"""The public surface of whichever `testbed` is imported, seen only from outside.

Each part is a dictionary of lists of text, so that a later surface can be searched for an earlier.
"""

import dataclasses
import inspect
import json
import re
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import pandas as pd

import testbed
from tests.release import jobs
from tests.release.jobs import printed


def arguments(function):
    """As in `0 scenario required`. `*` stands for the position of a keyword-only argument."""
    found = []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found.append(
                f"{'*args' if each.kind == each.VAR_POSITIONAL else '**kwargs'} - optional"
            )
            continue
        place = "*" if each.kind == each.KEYWORD_ONLY else position
        name = "-" if each.kind == each.POSITIONAL_ONLY else each.name
        found.append(f"{place} {name} {'required' if each.default is each.empty else 'optional'}")
    return found


def broken_calls(before, now):
    """The arguments, as `arguments` gives them, for which an old call would now fail."""
    before, now = ([tuple(each.split()) for each in listed] for listed in (before, now))

    def serves(new, old):
        return old[0] in ("*", new[0]) and old[1] in ("-", new[1])

    lost = [old for old in before if not any(serves(new, old) for new in now)]
    needed = [old for old in before if old[2] == "required"]
    demanded = [n for n in now if n[2] == "required" and not any(serves(n, old) for old in needed)]
    return [f"lost: {' '.join(each)}" for each in lost] + [
        f"now required: {' '.join(each)}" for each in demanded
    ]


def functions():
    found = {name: getattr(testbed, name) for name in testbed.__all__}
    found |= {f"figures.{name}": getattr(testbed.figures, name) for name in testbed.figures.__all__}
    return {
        name: [] if name in ("figures", "InputError") else arguments(each)
        for name, each in found.items()
    }


def members(value):
    """Its public fields, and its methods with their arguments, without those of libraries."""
    ours = [cls for cls in type(value).__mro__ if cls.__module__.startswith("testbed")]
    names = {name for cls in ours for name in vars(cls)} | set(getattr(value, "__dict__", ()))
    if dataclasses.is_dataclass(value):
        names |= {field.name for field in dataclasses.fields(value)}
    found = {}
    for name in sorted(names):
        if not name.startswith(("_", "model_")):
            member = inspect.getattr_static(value, name)
            method = inspect.isfunction(member) or isinstance(member, staticmethod)
            found[name] = arguments(getattr(value, name)) if method else []
    return found


def homes(things):
    """Where each of our classes and functions stands, as `module:Name`."""
    found = {f"{each.__module__}:{each.__name__}" for each in things}
    return sorted(home for home in found if home.startswith("testbed."))


def described(values, names=(), functions=(), classes=()):
    """A part of the surface. `values` are objects that users get, by the word for each."""
    calls = {
        f"{kind}.{name}": listed
        for kind, value in values.items()
        for name, listed in members(value).items()
    }
    return {
        "calls": dict(functions) | calls,
        "names": dict(names),
        "homes": homes([*map(type, values.values()), *classes]),
    }


def handed_to_users():
    """What a user's estimator and controller inherit, are given and give back."""

    class Listener(testbed.Estimator):
        def update(self, samples):
            return testbed.Estimate(samples.time_h % 24)

    class Idle(testbed.Controller):
        def decide(self, now):
            return testbed.Advice()

    env = testbed.gym_env("scenarios/run.yaml")
    env.reset(seed=0)
    now = env.unwrapped.moment
    return dict(  # noqa: C408
        Estimator=Listener(),
        Controller=Idle(),
        Estimate=Listener().update(now.samples),
        Advice=Idle().decide(now),
        Samples=now.samples,
        Moment=now,
        agenda=now.agenda,
        target=now.agenda.target,
        lamp=now.lamp,
        liveable=now.lamp.liveable,
        levers=now.lamp.levers,
        usable=now.lamp.usable(now.agenda, now.time_h),
        Clock=testbed.Clock(),
        LiveAdviser=jobs.live_adviser("feedback"),
    )


def built_in_classes():
    """A scenario may name each as `module:Class`, and a user's class may extend it."""
    printed("check", "scenarios/many-keys.yaml")  # which imports all but the next four
    for name in ("armax", "latent"):
        testbed.make_estimator(name)
    for name in ("control.latent_mpc", "estimators.constant"):
        import_module(f"testbed.{name}")
    found = [testbed.Estimator, testbed.Controller]
    for cls in found:
        found += cls.__subclasses__()
    # Those of a job are its own tools, which no scenario can use.
    methods = [cls for cls in found if not cls.__module__.startswith("testbed.jobs")]
    return [cls for cls in methods if not inspect.isabstract(cls) and cls.__name__[0] != "_"]


def of_python():
    public = [getattr(testbed, name) for name in testbed.__all__ if name != "figures"]
    return described(handed_to_users(), gym_spaces(), functions(), public + built_in_classes())


def gym_spaces():
    env = testbed.gym_env("scenarios/run.yaml")
    return {
        "observation": [f"{key} {space.shape}" for key, space in env.observation_space.items()],
        "action": [f"{env.action_space.low.tolist()} to {env.action_space.high.tolist()}"],
    }


def commands():
    """Each one's positional arguments and flags, in the form of `arguments`."""

    def rows(panel, *command):
        text = re.sub(r"\x1b\[[\d;]*m", "", printed(*command, "--help"))
        inside = text.partition(f"─ {panel} ─")[2].partition("╰")[0]
        return re.findall(r"^│ (\*?) {0,4}(\S.*)", inside, re.M)

    def of(*command):
        need = {"*": "required", "": "optional"}
        places = [f"{n} - {need[row[0]]}" for n, row in enumerate(rows("Arguments", *command))]
        return places + [
            f"* {flag} {need[star]}"
            for star, row in rows("Options", *command)
            for flag in re.match(r"(--?[\w-]+ +)*", row)[0].split()
        ]

    names = [row.split()[0] for _, row in rows("Commands")]
    return {"testbed": of()} | {f"testbed {name}": of(name) for name in names}


def scenario_keys():
    """Each dotted key, with the values that it takes if they can be listed."""
    schema, found = json.loads(printed("schema")), {}

    def walk(node, path):
        if not isinstance(node, dict):
            return
        if "$ref" in node:
            walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        if path:
            values = found.setdefault(path, set())
            values.update(map(str, node.get("enum", [node["const"]] if "const" in node else [])))
        for key, inner in node.get("properties", {}).items():
            if key in ("normal", "lognormal", "uniform", "choice") and path != "population.tau_h":
                found[path].add(f"a {key} distribution")  # their own keys are listed once
            else:
                walk(inner, f"{path}.{key}".lstrip("."))
        for inner in (n for key in ("anyOf", "oneOf", "allOf") for n in node.get(key, ())):
            walk(inner, path)
        # Not `then`: that is an entry with a `type`, which has the keys of the one that it names.
        walk(node.get("else"), path)
        walk(node.get("items"), f"{path}[]")
        walk(node.get("additionalProperties"), f"{path}.NAME")

    walk(schema, "")
    return {path: sorted(values) for path, values in found.items()}


def files(*folders):
    """Each file, with its columns or its keys."""
    found = {}
    for path in sorted(path for folder in folders for path in Path(folder).rglob("[!.]*.*")):
        match path.suffix:
            case ".zip":  # finished parts, which only the code that wrote them reads
                continue
            case ".csv":
                inside = pd.read_csv(path)
            case ".parquet":
                inside = pd.read_parquet(path)
            case ".json":
                inside = json.loads(path.read_bytes())
            case _:
                inside = []
        found[path.as_posix()] = list(inside)
        if path.name == "summary.csv":
            found[f"{path.as_posix()}: metrics"] = sorted(set(inside["metric"]))
    return found


def json_keys():
    asked = {"inspect": "scenarios/recording.csv", "dlmo": "scenarios/saliva.csv"}
    return {
        f"{name} --json": list(json.loads(printed(name, file, "--json")))
        for name, file in asked.items()
    }


def of_runs():
    names = ["run", "sweep", "failures"]
    results = [jobs.write_run(name) for name in names]
    return described({"Results": results[0]}, files(*names))


def of_protocol():
    jobs.write_run("protocol")
    with chdir("scenarios"):
        checked = testbed.check_clock(jobs.OWN_CLOCK)
    tables = ("summary", "phase_response", "dose_response")
    columns = {f"CheckedClock.{name}": list(getattr(checked, name)) for name in tables}
    return described({"CheckedClock": checked}, files("protocol") | columns)


def of_benchmark(**entrants):
    return described({"Benchmark": jobs.write_benchmark(**entrants)}, files("benchmark"))


def of_recordings():
    values = {
        "Estimates": jobs.write_estimate(),
        "Recording": testbed.read_recording("scenarios/recording.csv"),
        "MeasuredDlmo": testbed.dlmo("scenarios/saliva.csv"),
    }
    return described(values, files("estimate") | json_keys())


def of_training():
    model, file = jobs.write_armax(), Path(jobs.MODELS["armax"])
    return described({"Model": model}, {"model": list(json.loads(file.read_bytes()))})


# Under `calls` a new required argument breaks old code. Under `names` only a loss does. What is
# under `homes` must still be found there.
PARTS = {
    "python": of_python,
    "commands": lambda: described({}, functions=commands()),
    "scenario": lambda: described({}, scenario_keys()),
    "run": of_runs,
    "protocol": of_protocol,
    "benchmark": of_benchmark,
    "recordings": of_recordings,
    "plan": lambda: described({"Plan": jobs.write_plan()}, files("plan")),
    "train": of_training,
    "validate": lambda: described({"Validation": jobs.write_validation()}, files("validate")),
    "trials": lambda: described({"Trials": jobs.write_trials()}, files("trials")),
    "optimise": lambda: described({"Optimisation": jobs.write_optimisation()}, files("optimise")),
    "advise": lambda: described({"Guidance": jobs.write_advice()}, files("advise")),
}
