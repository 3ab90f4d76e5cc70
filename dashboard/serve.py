"""Imports a bundle into a Superset of its own, and serves it on loopback. `make dashboard` runs it.

It runs in Superset's environment, which does not have Quantariff.
"""

import argparse
import os
import secrets
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import yaml

USER, HOST = "admin", "127.0.0.1"
PROGRAMS = Path(sys.executable).parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("--home", type=Path, required=True, help="where Superset keeps its state")
    parser.add_argument("--port", type=int, default=8088)
    options = parser.parse_args()
    home = options.home.absolute()

    listener = listen(options.port)
    os.umask(0o077)
    home.mkdir(parents=True, exist_ok=True)
    os.environ["SUPERSET_HOME"] = str(home)
    os.environ["SUPERSET_CONFIG_PATH"] = str(
        Path(__file__).absolute().parent / "superset_config.py"
    )
    for name in ("secret", "password"):
        if not (home / name).exists():
            (home / name).write_text(secrets.token_hex(16), encoding="utf-8")
    password = (home / "password").read_text(encoding="utf-8")
    prepare(home, password)
    superset(home, "import-dashboards", "--path", str(options.bundle), "--username", USER)

    port, log = listener.getsockname()[1], home / "superset.log"
    print(f"Open http://{HOST}:{port}/superset/dashboard/{slug(options.bundle)}/")
    print(f"Sign in as {USER}, with the password {password}")
    print(f"Ctrl-C stops it. Its log is {log}", flush=True)
    listener.set_inheritable(True)
    server = [str(PROGRAMS / "gunicorn"), "--bind", f"fd://{listener.fileno()}", "--threads", "4"]
    server += ["--timeout", "120", "--error-logfile", str(log), "--capture-output"]
    os.execv(server[0], [*server, "superset.app:create_app()"])


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError) as cause:
        sys.exit(f"Cannot serve on port {port}: {cause}. Try `make dashboard PORT=8089`.")


def prepare(home: Path, password: str) -> None:
    """Once for each set of locked versions."""
    versions = Path(__file__).with_name("requirements.lock").read_text(encoding="utf-8")
    done = home / "prepared"
    if done.exists() and done.read_text(encoding="utf-8") == versions:
        return
    print("Setting Superset up, which takes a minute the first time", flush=True)
    superset(home, "db", "upgrade")
    names = ["--firstname", "Quantariff", "--lastname", USER, "--email", f"{USER}@localhost"]
    # Typed in, since other users of the machine can read a command's arguments.
    superset(home, "fab", "create-admin", "--username", USER, *names, typed=f"{password}\n" * 2)
    superset(home, "init")
    done.write_text(versions, encoding="utf-8")


def superset(home: Path, *arguments: str, typed: str = "") -> None:
    log = home / "superset.log"
    with log.open("a", encoding="utf-8") as file:
        result = subprocess.run(
            [PROGRAMS / "superset", *arguments],
            input=typed,
            text=True,
            stdout=file,
            stderr=file,
            # With no terminal, so that its prompt reads the input.
            start_new_session=True,
            check=False,
        )
    if result.returncode:
        sys.exit(f"`superset {arguments[0]}` failed. The end of {log} says why.")


def slug(bundle: Path) -> str:
    with zipfile.ZipFile(bundle) as archive:
        [name] = [name for name in archive.namelist() if "/dashboards/" in name]
        return yaml.safe_load(archive.read(name))["slug"]


if __name__ == "__main__":
    main()
