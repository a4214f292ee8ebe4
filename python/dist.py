"""Builds a wheel and a plain archive of the program for each target, with their checksums.

dist.py FOLDER [TARGET...]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from build_hook import PLATFORMS

ROOT = Path(__file__).resolve().parent.parent


def build(target: str, out: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", work, str(ROOT)]
        subprocess.check_call(command, env={**os.environ, "SPINMARK_TARGET": target})
        (wheel,) = Path(work).glob("*.whl")
        name = f"spinmark-{wheel.name.split('-')[1]}-{target.replace('/', '-')}"
        folder = Path(work, name)
        folder.mkdir()
        with zipfile.ZipFile(wheel) as contents:
            (member,) = (path for path in contents.namelist() if ".data/scripts/" in path)
            program = folder / Path(member).name
            program.write_bytes(contents.read(member))
        program.chmod(0o755)
        for file in ("LICENSE", "README.md", "CITATION.cff"):
            shutil.copy(ROOT / file, folder)
        shutil.make_archive(str(out / name), "zip" if target.startswith("windows") else "gztar", work, name)
        shutil.copy(wheel, out)


def main(out: Path, targets: list[str]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for target in targets:
        print("building for", target, flush=True)
        build(target, out)
    sums = (
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in sorted(out.glob("spinmark-*"))
    )
    (out / "SHA256SUMS").write_text("".join(sums))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), sys.argv[2:] or list(PLATFORMS))
