"""From a sweep's overrides to the config of each of its jobs."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from convrptw.config.hydra_internals import as_current_job, parsing_once
from convrptw.config.instance_sets import NAME_KEY, SET_KEYS, members
from convrptw.config.overrides import parse_override, quoted_text
from convrptw.config.run_config import Config, read_config
from convrptw.errors import InputError

_YAML = {"True": "true", "False": "false"}


def combinations(
    loader: ConfigLoader, master: DictConfig, arguments: Sequence[str]
) -> list[tuple[str, ...]]:
    """The overrides of each job. A later argument replaces an earlier one with the same key."""
    choices: dict[str, list[str]] = {}
    for override in OverridesParser.create(loader).parse_overrides(list(arguments)):
        if not override.is_sweep_override():
            values = [override.get_value_element_as_str()]
        elif override.is_discrete_sweep():
            values = [_YAML.get(text, text) for text in map(str, override.sweep_string_iterator())]
        else:
            raise InputError(f"{override.input_line}: a sweep takes a list of values or a range()")
        if not values:
            raise InputError(f"{override.input_line} has no values")
        key = override.get_key_element()
        choices[key] = _with_sets_expanded(override.key_or_group, values)
    for key in SET_KEYS:  # a config file may name a set too
        if not any(typed.lstrip("+~") == key for typed in choices):
            value = OmegaConf.select(master, key, throw_on_resolution_failure=False)
            if found := members(value, key):
                choices[key] = [_as_value(key, member) for member in found]
    return list(product(*([f"{key}={value}" for value in choices[key]] for key in choices)))


def compose_jobs(
    loader: ConfigLoader, master: DictConfig, jobs: Sequence[tuple[str, ...]]
) -> Iterator[Config]:
    """Composing takes 0.1 s, so jobs that differ only in plain values refill one config."""
    parser = OverridesParser.create(loader)

    @cache
    def plain_value(override: str) -> Override | None:
        parsed = parser.parse_override(override)
        key = parsed.key_or_group
        is_plain = parsed.get_key_element() == key and not isinstance(parsed.value(), dict)
        return parsed if is_plain and not loader.get_group_options(key) else None

    reusable: dict[tuple[str, ...], DictConfig] = {}
    for number, overrides in enumerate(jobs):
        shape = tuple(text.partition("=")[0] if plain_value(text) else text for text in overrides)
        if shape in reusable:
            composed = reusable[shape]
            for override in filter(None, map(plain_value, overrides)):
                OmegaConf.update(composed, override.key_or_group, override.value())
        else:
            composed = loader.load_sweep_config(master, list(overrides))
            if "${hydra:" not in str(composed):  # else its values depend on the job's overrides
                reusable[shape] = composed
        composed.hydra.job.num = number
        with as_current_job(composed), parsing_once():
            config = read_config(composed)
        yield config


def _with_sets_expanded(key: str, values: list[str]) -> list[str]:
    """`values` are in the syntax of overrides. Each instance is kept once."""
    if key not in SET_KEYS:
        return values
    expanded = []
    for text in values:
        value = parse_override(f"{key}={text}").value()
        # A pattern with an interpolation can be matched only once the job's config is known.
        found = [] if "${" in str(value) else members(value, key)
        expanded += [_as_value(key, member) for member in found] or [text]
    return list(dict.fromkeys(expanded))


def _as_value(key: str, member: str) -> str:
    return member if key == NAME_KEY else quoted_text(member)
