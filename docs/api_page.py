"""Writes api.md from the public names' docstrings: python docs/api_page.py."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import convrptw

PAGE = Path(__file__).with_name("api.md")
ORDER = (
    *("read", "generate", "make_instance", "solve", "cover", "Result", "Instance", "Driver"),
    *("Solution", "Task", "Outcome", "Progress", "load_runs", "load_convergence"),
    *("ConVRPTWError", "InputError", "SolverError"),
)
INTRODUCTION = """\
# Python API

These names stay in every later release. Each example begins with `import convrptw`, which loads
neither Hydra, MLflow nor pandas. [examples/](../examples) has whole scripts. This page is
made from the docstrings, by `python docs/api_page.py`."""
_SECTION = re.compile(r"^(Args|Attributes|Raises|Example):\n", re.MULTILINE)
_COLUMNS = {"Args": "Parameter", "Attributes": "Attribute", "Raises": "Raises"}


def sections(item: Any) -> dict[str, str]:
    """A docstring's parts by heading. What comes before the first has the heading ""."""
    text, *rest = _SECTION.split(inspect.getdoc(item) or "")
    bodies = (textwrap.dedent(body).strip() for body in rest[1::2])
    return {"": text.strip(), **dict(zip(rest[::2], bodies, strict=True))}


def entries(section: str) -> dict[str, str]:
    lines = re.sub(r"\n +", " ", section).splitlines()
    return dict(line.split(": ", 1) for line in lines)


def call(name: str, function: Any) -> str:
    """The signature without types, which the tables explain in words."""
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return name + str(signature.replace(parameters=bare, return_annotation=signature.empty))


def members(kind: type) -> Iterator[str]:
    """Those with a docstring are public."""
    for name, member in vars(kind).items():
        is_method = inspect.isfunction(member) or isinstance(member, classmethod)
        if (
            not name.startswith("_")
            and (is_method or hasattr(member, "__get__"))
            and member.__doc__
        ):
            title = call(name, getattr(kind, name)) if is_method else name
            yield f"| `{title}` | {' '.join(member.__doc__.split())} |"


def blocks(name: str) -> Iterator[str]:
    item = getattr(convrptw, name)
    yield f"## `{name}`"
    if inspect.isfunction(item):
        yield f"```text\n{textwrap.fill(call(name, item), 96, subsequent_indent='    ')}\n```"
    parts = sections(item)
    yield parts[""]
    for heading, column in _COLUMNS.items():
        if rows := [
            f"| `{key}` | {text} |" for key, text in entries(parts.get(heading, "")).items()
        ]:
            yield "\n".join([f"| {column} | Meaning |", "|---|---|", *rows])
    if inspect.isclass(item) and (rows := list(members(item))):
        yield "\n".join(["| Method or property | Meaning |", "|---|---|", *rows])
    if "Example" in parts:
        yield f"```pycon\n{parts['Example']}\n```"


def page() -> str:
    return "\n\n".join([INTRODUCTION, *(block for name in ORDER for block in blocks(name))]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
