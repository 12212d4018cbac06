"""The reading of conf/ from which the manual's list of keys is made."""

import re
from pathlib import Path

from docs.site.config_files import read_keys, read_paragraphs

ROOT = Path(__file__).parents[2]
FILE = """\
# @package _global_
# What the file
# is for.

_target_: some.Class
# The first
# key.
first: "a # b"
linked: ${first}
group:  # The group.
  inner: [1, 2]  # The inner key.

# About the rest.

last: null
"""


def test_each_key_has_its_default_and_its_own_comment(tmp_path):
    (path := tmp_path / "file.yaml").write_text(FILE)
    assert [key[1:] for key in read_keys(path, "solver.")] == [
        ("solver.first", '"a # b"', "The first key."),
        ("solver.group.*", "", "The group."),
        ("solver.group.inner", "[1, 2]", "The inner key."),
        ("solver.last", "null", ""),
    ]
    paragraphs = [paragraph.text for paragraph in read_paragraphs(path)]
    assert paragraphs == ["What the file is for.", "About the rest."]


def test_the_reference_lists_every_file_that_declares_keys():
    page = (ROOT / "docs/reference/config.md").read_text(encoding="utf-8")
    groups = ("instance", "solver", "reference", "sweep")
    files = {f"{one}/{path.name}" for one in groups for path in (ROOT / "conf" / one).iterdir()}
    files |= {"config.yaml", "ts/paper.yaml", "tune/default.yaml"}
    assert set(re.findall(r"\{config-keys\} (\S+)", page)) == files
