"""pictures.py OMEGAMAP [PAGE...]: draws the manual's pictures again, into docs/.

A page draws its pictures with its own toml, sh and python blocks. This runs those at full size, for
each PAGE or else for every page that has a picture. A picture on two pages is drawn by the first.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image  # type: ignore[import-untyped, unused-ignore]

ROOT = Path(__file__).resolve().parents[2]
# Enough for smooth edges and a colour bar, at about a third of the size.
COLOURS = 128


def blocks(text: str, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def run_blocks(text: str, program: Path, folder: Path) -> None:
    # What follows the last Python block draws nothing, and may take minutes.
    text = text[: text.index("\n```\n", text.rindex("```python")) + len("\n```")]
    shutil.copytree(ROOT / "jobs", folder / "jobs")
    for block in blocks(text, "toml"):
        (folder / block.split()[1]).write_text(block, encoding="utf-8")
    environment = os.environ | {
        "PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "analysis/src"),
    }
    report = f'omegamap-report() {{ "{sys.executable}" -m omegamap "$@"; }}\n'
    for command in (
        ["bash", "-ec", report + "".join(blocks(text, "sh"))],
        [sys.executable, "-Bc", "".join(blocks(text, "python"))],
    ):
        subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)


def save_small(picture: Path, target: Path) -> None:
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
    small.save(target, optimize=True)
    print(f"{target.relative_to(ROOT)}: {target.stat().st_size // 1000} kB")


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    program = Path(sys.argv[1]).resolve()
    pages = [Path(name) for name in sys.argv[2:]]
    drawn: set[str] = set()
    for page in pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text(encoding="utf-8")
        names = set(re.findall(r"!\[[^]]*\]\((?:docs/)?([^)]+)\)", text)) - drawn
        if not names:
            continue
        with tempfile.TemporaryDirectory() as folder:
            run_blocks(text, program, Path(folder))
            for name in sorted(names):
                save_small(Path(folder, name), ROOT / "docs" / name)
        drawn |= names


if __name__ == "__main__":
    main()
