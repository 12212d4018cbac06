"""Run or resume benchmarks, and write their sections of the pages in experiments/results/."""

import argparse
import shutil
from pathlib import Path

from experiments.bench import Bench
from experiments.comparison import comparison
from experiments.pages import PAGES, WITHOUT_PAGE, Benchmark, publish, section, title_of

PUBLISHED = [benchmark for page in PAGES.values() for benchmark in page.benchmarks]
CHOICES: dict[str, list[Benchmark]] = {
    "all": PUBLISHED,
    **{name: page.benchmarks for name, page in PAGES.items()},
    **{benchmark.__name__: [benchmark] for benchmark in (*PUBLISHED, *WITHOUT_PAGE)},
}


def listing() -> str:
    groups = {f"{name}: {page.title}": page.benchmarks for name, page in PAGES.items()}
    lines = []
    for heading, benchmarks in (groups | {"Without a page": WITHOUT_PAGE}).items():
        lines += [heading, *(f"  {one.__name__:22}{title_of(one)}" for one in benchmarks)]
    return "\n".join(lines)


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m experiments",
        description=__doc__,
        epilog=listing(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="a benchmark or a page from below, or all")
    add("--jobs", type=int, default=1, metavar="N", help="the cores to use")
    add("--files", type=Path, metavar="FOLDER", help="holds the public instances, at any depth")
    add(
        "--beside",
        action="append",
        default=[],
        metavar="OTHER",
        help="also solve with a git revision, with the code in a folder, or with the LNS's "
        "KEY=VALUE,KEY=VALUE, and print a comparison; may be repeated",
    )
    add("--every", type=int, default=1, metavar="K", help="a trial on every K-th instance")
    add("--scale", type=float, default=1, metavar="F", help="a trial with F times the limits")
    add("--fresh", action="store_true", help="first forget all that this code has measured")
    return parser


def main(argv: list[str] | None = None) -> None:
    options = parser().parse_args(argv)
    if not options.names:
        return parser().print_help()
    if unknown := [name for name in options.names if name not in CHOICES]:
        parser().error(f"there is no benchmark or page {unknown[0]}; run without names for a list")
    if min(options.jobs, options.every, options.scale) <= 0:
        parser().error("--jobs, --every and --scale must be positive")
    bench = Bench(options.jobs, options.files, options.every, options.scale, options.beside)
    if options.fresh:
        shutil.rmtree(bench.folder)
        bench.folder.mkdir()
    for benchmark in dict.fromkeys(one for name in options.names for one in CHOICES[name]):
        text = section(benchmark, bench)
        if not bench.is_trial:
            publish(benchmark, text)
        comparisons = [comparison(name, pairs) for name, pairs in bench.pairs.items()]
        print(text, *comparisons, sep="\n\n", end="\n\n", flush=True)
        bench.pairs.clear()


if __name__ == "__main__":
    main()
