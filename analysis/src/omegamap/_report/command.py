"""omegamap-report"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from omegamap import _atlas
from omegamap._files import is_hdf5, replacing
from omegamap._report import page, stress

EXIT_FAILURE, EXIT_BAD_INPUT = 1, 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="omegamap-report",
        description="Write one HTML page, which works offline, of an atlas and of stress results.",
        epilog="Example: omegamap-report plane.h5 stress.json -o report.html",
    )
    parser.add_argument(
        "inputs",
        metavar="FILE",
        nargs="+",
        type=Path,
        help="an atlas, files from `omegamap stress --json`, or both",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="PAGE",
        type=Path,
        help="the page to write (default: the first FILE's name, with .html)",
    )
    return parser


def _write(inputs: Sequence[Path], output: Path) -> None:
    for path in inputs:
        if not path.is_file():
            raise ValueError(f"there is no file {path}")
        if output.exists() and output.samefile(path):
            raise ValueError(f"the page would replace {path}: give -o another name")
    if output.suffix in (".toml", ".json", ".h5") or output.is_dir():
        raise ValueError(f"{output} is no name for a page: give -o one that ends in .html")
    atlases = [path for path in inputs if is_hdf5(path)]
    if len(atlases) > 1:
        raise ValueError(f"a page shows one atlas, and {len(atlases)} were given")
    searches = [stress.section(path) for path in inputs if path not in atlases]
    with replacing(output) as file:
        if atlases:
            with _atlas.open(atlases[0]) as atlas:
                file.write(page.of_atlas(atlas, atlases[0], searches))
        else:
            file.write(page.of_searches(searches))


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        output = options.output or options.inputs[0].with_suffix(".html")
        _write(options.inputs, output)
    except (ValueError, OSError) as error:
        print(f"omegamap-report: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT if isinstance(error, ValueError) else EXIT_FAILURE
    print(output.absolute())
    return 0
