"""Copy platoon_msgs, laid out as in a venv, into a folder. Build it only if the cache lacks it."""

import hashlib
import os
import platform
import shutil
import signal
import sys
import sysconfig
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "src/platoon_core"))  # not yet installed

import build_messages as recipe

from platoon_core.support.cache import cache_folder

SITE_PACKAGES = f"lib/python{sysconfig.get_python_version()}/site-packages"


def entry_name() -> str:
    """Made from all that decides the build, and not from where the checkout is."""
    patterns = "CMakeLists.txt", "package.xml", "msg/*", "srv/*"
    sources = sorted(path for each in patterns for path in recipe.SOURCE.glob(each))
    scripts = [*sorted(recipe.PACKAGING.glob("*.cmake")), Path(recipe.__file__), Path(__file__)]
    files = [*sources, *scripts, recipe.TOOLS]
    machine = [sys.version, sysconfig.get_config_var("SOABI"), platform.libc_ver()]
    compilers = [os.environ.get(name) for name in ("CC", "CXX", "CFLAGS", "CXXFLAGS", "LDFLAGS")]
    content = repr([machine, compilers, [(path.name, path.read_bytes()) for path in files]])
    return f"messages-{hashlib.sha256(content.encode()).hexdigest()[:16]}"


def build_into(folder: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="platoon-msgs-") as name:
        scratch = Path(name)
        tools, python = scratch / "tools", scratch / "tools/bin/python"
        recipe.run_in(scratch, [sys.executable, "-m", "venv", tools])
        recipe.run_in(scratch, [python, "-m", "pip", "install", "--no-compile", "-r", recipe.TOOLS])
        built = recipe.build_messages(python, tools, scratch, spare_cores=1)  # for the solver
        (folder / SITE_PACKAGES).mkdir(parents=True, exist_ok=True)
        shutil.move(built.package, folder / SITE_PACKAGES)
        for path in built.data:
            shutil.move(path, folder / path.relative_to(built.prefix))


def store(folder: Path, entry: Path) -> None:
    """An entry appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=entry.parent) as staging:
        staged = shutil.copytree(folder, Path(staging, entry.name))
        try:
            staged.rename(entry)
        except OSError:
            if not entry.is_dir():  # otherwise another checkout was first
                raise


def main(folder: Path) -> None:
    cache = cache_folder()
    entry = cache and cache / entry_name()
    if entry and entry.is_dir():
        shutil.copytree(entry, folder)
        return
    build_into(folder)
    if entry:
        store(folder, entry)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so as to tidy up
    main(Path(sys.argv[1]))
