"""Holds the package to the public names, signatures and attributes of each release.

released/RELEASE.json describes a release. To write one, install that release and run

    python test_released.py >released/RELEASE.json

Release 67b09c5 had no Python package.
"""

import dataclasses
import functools
import inspect
import json
import tempfile
from pathlib import Path

import pytest

import spinmark

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
NOTEBOOK_HOOKS = ("_repr_html_",)


def parameters(function):
    """Describe each parameter. One without a default has no key "default"."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        described.append({"name": parameter.name, "kind": parameter.kind.name})
        if parameter.default is not parameter.empty:
            described[-1]["default"] = repr(parameter.default)
    return described


def describe_class(name, cls, instance):
    bases = [base.__name__ for base in cls.__mro__[1:] if base is not object]
    api = {name: {"kind": "class", "bases": bases}}
    if issubclass(cls, BaseException):
        return api
    api[name]["parameters"] = parameters(cls)
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for member in sorted({*dir(instance or cls), *fields}):
        if member.startswith("_") and member not in NOTEBOOK_HOOKS:
            continue
        value = inspect.getattr_static(cls, member, None)
        if value is None or isinstance(value, (property, functools.cached_property)) or member in fields:
            api[f"{name}.{member}"] = {"kind": "attribute"}
        else:
            api[f"{name}.{member}"] = describe_value(getattr(cls, member))
    return api


def describe_value(value):
    return {"kind": "function", "parameters": parameters(value)} if callable(value) else {"kind": "attribute"}


def describe_package(run):
    """Describe each public name. A Run gets some attributes only when it is made, so this needs one."""
    api = {}
    for name in spinmark.__all__:
        value = getattr(spinmark, name)
        if inspect.isclass(value):
            api |= describe_class(name, value, run if isinstance(run, value) else None)
        else:
            api[name] = describe_value(value)
    return api


def broken_calls(old, new):
    """Say why a call that fitted the old parameters might now fail, or mean something else."""
    by_name = {parameter["name"]: parameter for parameter in new}
    for place, was in enumerate(old):
        name, kind = was["name"], was["kind"]
        if kind in VARIADIC:
            if not any(parameter["kind"] == kind for parameter in new):
                yield f"has lost its variadic {name}"
            continue
        now = by_name.get(name)
        if now is None:
            yield f"has lost {name}"
        elif now["kind"] not in (kind, "POSITIONAL_OR_KEYWORD") or kind in POSITIONAL and new.index(now) != place:
            yield f"takes {name} in another way or place"
        elif "default" in was and now.get("default") != was["default"]:
            yield f"has another default for {name}"
    for name in by_name.keys() - {was["name"] for was in old}:
        if "default" not in by_name[name] and by_name[name]["kind"] not in VARIADIC:
            yield f"now requires {name}"


def breaks(released, current):
    """List what a program written against a release would miss. Additions are not listed."""
    found = []
    for name, was in released.items():
        now = current.get(name)
        if now is None or now["kind"] != was["kind"]:
            found.append(f"{name} is no longer a public {was['kind']}")
            continue
        found += [f"{name} is no longer a {base}" for base in was.get("bases", []) if base not in now["bases"]]
        found += [f"{name} {how}" for how in broken_calls(was.get("parameters", []), now.get("parameters", []))]
    return found


def test_released_api_is_kept(run):
    assert RELEASES
    current = describe_package(run)
    for release in RELEASES:
        assert breaks(json.loads(release.read_text(encoding="utf-8")), current) == [], release.stem


@pytest.mark.parametrize(
    ("successor", "complaint"),
    [
        (lambda a, b=1, *, c=2, **flags: None, None),
        (lambda a=0, b=1, c=2, d=3, *, e=4, **options: None, None),
        (lambda a, *, c=2, **flags: None, "has lost b"),
        (lambda a, b=1, *, c=2: None, "has lost its variadic flags"),
        (lambda a, b=5, *, c=2, **flags: None, "has another default for b"),
        (lambda a, b=1, *, c, **flags: None, "has another default for c"),
        (lambda a, d=3, b=1, *, c=2, **flags: None, "takes b in another way or place"),
        (lambda a, *, b=1, c=2, **flags: None, "takes b in another way or place"),
        (lambda a, /, b=1, *, c=2, **flags: None, "takes a in another way or place"),
        (lambda a, b=1, *, c=2, d, **flags: None, "now requires d"),
    ],
)
def test_only_additions_to_a_signature_pass(successor, complaint):
    released = parameters(lambda a, b=1, *, c=2, **flags: None)
    assert list(broken_calls(released, parameters(successor))) == ([complaint] if complaint else [])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        api = describe_package(spinmark.simulate(n=16, ebn0=0, realizations=2, method="amp", out=folder))
    print("{\n" + ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in api.items()) + "\n}")
