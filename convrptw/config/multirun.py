"""This module goes from a sweep's command line to the config of each of its jobs.

A *job* is one combination of the values that the command lists. The *master config* is the one that
Hydra composes for the sweep as a whole, from the overrides that have a single value.

An *override* is a `KEY=VALUE` on the command line. An *instance set* is one value that stands for
several instances, such as `R1` or `data/*.csv`; `SET_KEYS` are the two keys that may have one,
`instance.name` and `instance.path`.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from convrptw.config.hydra_internals import as_current_job, parsing_once
from convrptw.config.instance_sets import NAME_KEY, SET_KEYS, instances_in_set
from convrptw.config.overrides import Overrides, parse_override, quoted_text
from convrptw.config.run_config import Config, read_config
from convrptw.errors import InputError

# Hydra spells the flags in a list of values as Python does, and this restores the config's
# spelling.
_YAML_SPELLING = {"True": "true", "False": "false"}


def combinations(
    loader: ConfigLoader, master: DictConfig, arguments: list[str]
) -> Sequence[Overrides]:
    """Return the overrides of each job. Of two arguments with one key, the later one counts."""
    choices = {}  # by key, the values that the jobs give it
    for override in OverridesParser.create(loader).parse_overrides(arguments):
        if not override.is_sweep_override():
            values = [override.get_value_element_as_str()]
        elif override.is_discrete_sweep():
            texts = map(str, override.sweep_string_iterator())
            values = [_YAML_SPELLING.get(text, text) for text in texts]
        else:
            raise InputError(f"{override.input_line}: a sweep takes a list of values or a range()")
        if not values:
            raise InputError(f"{override.input_line} has no values")
        if override.key_or_group in SET_KEYS:
            values = _with_sets_expanded(override.key_or_group, values)
        choices[override.get_key_element()] = values
    for key in SET_KEYS:  # a config file may name a set too
        if not any(typed.lstrip("+~") == key for typed in choices):
            value = OmegaConf.select(master, key, throw_on_resolution_failure=False)
            if instances := _instances_as_values(key, value):
                choices[key] = instances
    overrides_by_key = ([f"{key}={value}" for value in choices[key]] for key in choices)
    return list(product(*overrides_by_key))


def compose_jobs(
    loader: ConfigLoader, master: DictConfig, jobs: Sequence[Overrides]
) -> Iterator[Config]:
    """Yield the config of each job, given its overrides.

    Composing takes 0.1 s. So jobs of one *shape*, which choose the same files and differ only in
    plain values, share one composed config, and each fills in its own values.
    """
    parser = OverridesParser.create(loader)

    @cache
    def plain_value(override: str) -> Override | None:
        """Parse an override that only replaces one value. Return None for any other kind."""
        parsed = parser.parse_override(override)
        key = parsed.key_or_group
        has_no_prefix = parsed.get_key_element() == key  # such as + or ~
        is_plain = has_no_prefix and not isinstance(parsed.value(), dict)
        # A key that has group options, such as `solver`, chooses a file instead of setting a value.
        return parsed if is_plain and not loader.get_group_options(key) else None

    reusable: dict[tuple, DictConfig] = {}  # by shape
    for number, overrides in enumerate(jobs):
        shape = tuple(text.partition("=")[0] if plain_value(text) else text for text in overrides)
        if composed := reusable.get(shape):
            for override in filter(None, map(plain_value, overrides)):
                OmegaConf.update(composed, override.key_or_group, override.value())
        else:
            composed = loader.load_sweep_config(master, list(overrides))
            if "${hydra:" not in str(composed):  # else its values depend on the job's overrides
                reusable[shape] = composed
        composed.hydra.job.num = number
        # These make `${hydra:job.num}` refer to this job, and cache the parsing of each `${...}`.
        with as_current_job(composed), parsing_once():
            config = read_config(composed)
        yield config


def _with_sets_expanded(key: str, values: list[str]) -> list[str]:
    """Replace each instance set among an override's values, and keep each instance once."""
    expanded = []
    for text in values:
        value = parse_override(f"{key}={text}").value()
        # A pattern with an interpolation can be matched only once the job's config is known.
        instances = [] if "${" in str(value) else _instances_as_values(key, value)
        expanded += instances or [text]
    return list(dict.fromkeys(expanded))


def _instances_as_values(key: str, value: object) -> list[str]:
    """Return the instances of a set in the syntax of overrides, where a path needs quotes."""
    return [one if key == NAME_KEY else quoted_text(one) for one in instances_in_set(value, key)]
