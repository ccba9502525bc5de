"""`run interfaces FOLDER`: builds a user's interface package into the venv that runs this."""

import hashlib
import importlib.util
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import NoReturn
from xml.etree import ElementTree

from build_messages import build_messages

_INPUTS = {".msg", ".srv", ".action", ".idl", ".xml", ".txt", ".cmake"}


def refuse(reason: str) -> NoReturn:
    print(f"platoon: {reason}", file=sys.stderr)
    sys.exit(2)


def package_name(source: Path) -> str:
    try:
        manifest = ElementTree.parse(source / "package.xml")
    except (OSError, ElementTree.ParseError) as error:
        refuse(f"{source} is not a ROS package, for its package.xml cannot be read: {error}")
    groups = [(group.text or "").strip() for group in manifest.findall("member_of_group")]
    name = manifest.findtext("name", "").strip()
    if not name.isidentifier() or "rosidl_interface_packages" not in groups:
        refuse(f"{source}/package.xml does not name a member of rosidl_interface_packages")
    return name


def stamp_of(name: str) -> Path:
    """It marks a package as built here, and holds the fingerprint of its sources."""
    return Path(sys.prefix, f".interfaces-{name}")


def fingerprint(source: Path) -> str:
    files = sorted(path for path in source.rglob("*") if path.suffix in _INPUTS)
    content = repr([(path.name, path.read_bytes()) for path in files])
    return hashlib.sha256(content.encode()).hexdigest()


def is_current(source: Path) -> bool:
    name = package_name(source)
    if stamp_of(name).exists():
        return stamp_of(name).read_text() == fingerprint(source)
    if (found := importlib.util.find_spec(name)) and found.origin:
        refuse(f"{name} is installed already, and not by `run interfaces`")
    return False


def advice(source: Path) -> str:
    manifest = ElementTree.parse(source / "package.xml")
    needs = (each.text or "" for tag in ("depend", "build_depend") for each in manifest.iter(tag))
    for name in map(str.strip, needs):
        if not Path(sys.prefix, "share", name).is_dir():
            return (
                f"it needs {name}. If that is yours, `run interfaces` builds it too; otherwise "
                f"type: {sys.prefix}/bin/pip install ros-jazzy-{name.replace('_', '-')}"
            )
    return "the cause is above"


def add(source: Path) -> None:
    name, prefix = package_name(source), Path(sys.prefix)
    with tempfile.TemporaryDirectory(prefix="platoon-msgs-") as scratch:
        try:
            built = build_messages(Path(sys.executable), prefix, Path(scratch), source=source)
        except subprocess.CalledProcessError:
            refuse(f"{name} does not build; {advice(source)}")
        stamp_of(name).write_text("")
        package = Path(sysconfig.get_path("purelib"), name)
        shutil.rmtree(package, ignore_errors=True)
        shutil.move(built.package, package)
        for library in built.prefix.glob("lib/*.so"):
            (prefix / "lib" / library.name).unlink(missing_ok=True)  # a running node may use it
            shutil.move(library, prefix / "lib")
        for folder in ("share", "include"):  # which a package that depends on this one needs
            shutil.copytree(built.prefix / folder, prefix / folder, dirs_exist_ok=True)
    stamp_of(name).write_text(fingerprint(source))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so as to tidy up
    verb, folder = sys.argv[1], Path(sys.argv[2]).resolve()
    if verb == "check":
        print("current" if is_current(folder) else "stale")
    else:
        add(folder)
