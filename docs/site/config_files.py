"""Reads the keys of a file in conf/, each with its default and the comment that explains it.

A key's comment stands directly above it, or at the end of its line. A comment that is followed by
a blank line is a paragraph about the file or about the keys below it.
"""

from collections.abc import Iterator
from itertools import groupby, takewhile
from pathlib import Path
from typing import NamedTuple

import yaml

HYDRAS_OWN_KEYS = ("defaults", "hydra", "_target_")


class Key(NamedTuple):
    line: int
    name: str
    default: str
    meaning: str


class Paragraph(NamedTuple):
    line: int
    text: str


def read_keys(path: Path, prefix: str = "") -> list[Key]:
    """The keys that a user sets, which leaves out those that only refer to another key."""
    text = path.read_text(encoding="utf-8")
    lines = text.splitlines()

    def keys_in(mapping: yaml.MappingNode, prefix: str) -> Iterator[Key]:
        for key, value in mapping.value:
            line, end = key.start_mark.line, value.end_mark
            default = text[value.start_mark.index : end.index]
            if key.value in HYDRAS_OWN_KEYS or default.startswith("${"):
                continue
            above = list(takewhile(_is_comment, reversed(lines[:line])))[::-1]
            if isinstance(value, yaml.MappingNode) and not value.flow_style:
                if meaning := _comment_text([*above, lines[line][key.end_mark.column + 1 :]]):
                    yield Key(line, f"{prefix}{key.value}.*", "", meaning)
                yield from keys_in(value, f"{prefix}{key.value}.")
            else:
                meaning = _comment_text([*above, lines[end.line][end.column :]])
                yield Key(line, prefix + key.value, default, meaning)

    return list(keys_in(yaml.compose(text), prefix))


def read_comments(path: Path) -> list[Paragraph]:
    """Every run of comment lines, by the number of the line that follows it."""
    comments, line = [], 0
    for is_comment, group in groupby(path.read_text(encoding="utf-8").splitlines(), _is_comment):
        lines = list(group)
        line += len(lines)
        if is_comment and (text := _comment_text(lines)):
            comments.append(Paragraph(line, text))
    return comments


def read_paragraphs(path: Path) -> list[Paragraph]:
    """The comments that belong to no key."""
    lines = [*path.read_text(encoding="utf-8").splitlines(), ""]
    return [comment for comment in read_comments(path) if not lines[comment.line].strip()]


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _comment_text(lines: list[str]) -> str:
    texts = (line.strip().removeprefix("#").strip() for line in lines)
    return " ".join(text for text in texts if text and not text.startswith("@package"))
