"""The directives that generate the reference of config keys and of commands."""

import io
import os
from contextlib import redirect_stdout, suppress
from operator import attrgetter
from pathlib import Path
from unittest.mock import patch

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from convrptw import cli
from docs.site.config_files import Key, read_comments, read_keys, read_paragraphs

CONF = Path(__file__).parents[2] / "conf"


class ConfigKeys(SphinxDirective):
    """`{config-keys} FILE` lists the keys of that file in conf/, with its other comments."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        path = CONF / self.arguments[0]
        group = "" if path.parent == CONF else f"{path.parent.name}."
        entries = sorted([*read_keys(path, group), *read_paragraphs(path)], key=attrgetter("line"))
        blocks = (self.definition(one) if isinstance(one, Key) else one.text for one in entries)
        return self.parse_text_to_nodes("\n\n".join(blocks))

    def definition(self, key: Key) -> str:
        if not key.meaning:
            raise self.error(f"{key.name} has no comment in conf/{self.arguments[0]}")
        default = f" = `{key.default}`" if key.default else ""
        return f"**`{key.name}`**{default}\n: {key.meaning}"


class ConfigFiles(SphinxDirective):
    """`{config-files} GROUP` lists the files of that folder in conf/, with their first comments."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        group, blocks = self.arguments[0], []
        for path in sorted((CONF / group).rglob("*.yaml")):
            if not (comments := read_comments(path)):
                raise self.error(f"conf/{path.relative_to(CONF)} does not say what it is for")
            name = path.relative_to(CONF / group).with_suffix("").as_posix()
            blocks.append(f"**`{group}={name}`**\n: {comments[0].text}")
        return self.parse_text_to_nodes("\n\n".join(blocks))


class CommandHelp(SphinxDirective):
    """`{command-help} [COMMAND]` shows what `convrptw COMMAND --help` prints."""

    optional_arguments = 1

    def run(self) -> list[nodes.Node]:
        printed = io.StringIO()
        # argparse wraps its help to the terminal's width, and exits once it has printed it.
        with patch.dict(os.environ, COLUMNS="88"), redirect_stdout(printed), suppress(SystemExit):
            cli.main([*self.arguments, "--help"])
        return [nodes.literal_block(text=printed.getvalue().rstrip(), language="text")]


def setup(app: Sphinx) -> None:
    app.add_directive("config-keys", ConfigKeys)
    app.add_directive("config-files", ConfigFiles)
    app.add_directive("command-help", CommandHelp)
