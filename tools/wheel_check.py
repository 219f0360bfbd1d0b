"""Installs htkseg as a user would, outside the checkout, and checks what it then does.

Compiling takes most of the time, so all trials share one environment and one cache of kernels.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import venv
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import htkseg
from htkseg.pipeline.demo import EXAMPLE
from tools.wheel_contents import CHECKOUT, problems_of_wheel

RECORDING = "alto/alto_01"
# Root writes anywhere until it gives up this capability. Another user would not do: they may not
# be able to reach root's Python.
_AS_A_MERE_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


def require(holds: object, problem: str) -> None:
    if not holds:
        raise SystemExit(f"wheel-check: {problem}")


def run(*command: str | Path, cwd: Path, env: dict[str, str] | None = None) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True)
    require(done.returncode == 0, f"{shlex.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def build_wheel(scratch: Path) -> Path:
    """`build` makes the sdist, and then the wheel from that alone."""
    run(sys.executable, "-m", "build", "--outdir", scratch / "dist", CHECKOUT, cwd=scratch)
    (wheel,) = (scratch / "dist").glob("*.whl")
    return wheel


def commit_a_copy(scratch: Path) -> str:
    """The URL of a repository of the checkout as it stands, so that uncommitted work is tried."""
    repository = scratch / "htkseg.git"
    own = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    run("git", "init", "--bare", repository, cwd=scratch, env=own)
    git = ["git", f"--git-dir={repository}", f"--work-tree={CHECKOUT}"]
    git += ["-c", "user.name=wheel-check", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    run(*git, "add", "--all", cwd=CHECKOUT, env=own)
    run(*git, "commit", "--message", "Copy the checkout", cwd=CHECKOUT, env=own)
    return f"git+{repository.as_uri()}"


@contextmanager
def read_only(*folders: Path) -> Iterator[None]:
    run("chmod", "-R", "a-w", *folders, cwd=folders[0])
    try:
        yield
    finally:
        run("chmod", "-R", "u+w", *folders, cwd=folders[0])


class Installation:
    """A new virtual environment, and a user who has nothing else."""

    def __init__(self, scratch: Path) -> None:
        self.scratch, self.folder = scratch, scratch / "environment"
        venv.create(self.folder, with_pip=True, symlinks=True)

    def install(self, *arguments: str | Path) -> None:
        # Nothing on PYTHONPATH may pass for an installed dependency.
        own = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        run(self.folder / "bin/pip", "install", *arguments, cwd=self.scratch, env=own)

    def as_user(self, program: str, *arguments: str | Path, home: Path, cwd: Path) -> str:
        kept = {k: v for k, v in os.environ.items() if k.startswith(("OPENBLAS_", "LD_LIBRARY"))}
        own = kept | {"HOME": str(home), "PATH": os.defpath, "TMPDIR": str(self.scratch)}
        humbled = _AS_A_MERE_USER if os.geteuid() == 0 else []
        return run(*humbled, self.folder / "bin" / program, *arguments, cwd=cwd, env=own)

    def require_unwritable(self, folder: Path) -> None:
        probe = "import os, sys; print(os.access(sys.argv[1], os.W_OK))"
        answer = self.as_user("python", "-c", probe, folder, home=folder, cwd=self.scratch)
        require(answer.strip() == "False", f"{folder} could not be made read-only")

    def try_out(self, name: str, home: Path) -> dict[Path, bytes]:
        """Run the demo and the shipped models in a new folder, and return their TextGrids."""
        folder = self.scratch / name
        folder.mkdir()
        for suffix in ".flac", ".txt":
            shutil.copy(EXAMPLE / "corpus" / f"{RECORDING}{suffix}", folder / f"talk{suffix}")
        printed = self.as_user("htkseg", "demo", home=home, cwd=folder)
        require(str(self.folder) in printed, f"{name}: the demo did not use the installed example")
        for options in "--model english -o out", "--language en -o en", "--language es -o es":
            self.as_user("htkseg", "align", "talk.flac", *options.split(), home=home, cwd=folder)

        (demo,) = htkseg.evaluate_labels(EXAMPLE / "reference", folder / "htkseg-demo/aligned")
        reference = EXAMPLE / "reference" / f"{RECORDING}.TextGrid"
        talk, network = (
            htkseg.evaluate_labels(reference, folder / out / "talk.TextGrid", tier="words")[0]
            for out in ("out", "en")
        )
        scores = (
            f"{name}: {demo.within[20]:.0f}% of the demo's phones within 20 ms, "
            f"{talk.within[50]:.0f}% of english's words within 50 ms, "
            f"and {network.within[50]:.0f}% of universal's"
        )
        words_hold = all(own.within[50] >= 80 and not own.missed for own in (talk, network))
        require(demo.within[20] >= 95 and words_hold, scores)
        print(scores, flush=True)
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.TextGrid")}


def kernels_in(home: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in home.rglob("*.kernel")}


def check(scratch: Path) -> None:
    home, locked_home = scratch / "home", scratch / "locked-home"
    home.mkdir()
    locked_home.mkdir()
    with ThreadPoolExecutor() as pool:
        making = pool.submit(Installation, scratch)
        url, wheel = commit_a_copy(scratch), build_wheel(scratch)
        installation = making.result()
    problems = problems_of_wheel(wheel)
    require(not problems, "\n".join(problems))
    print(f"{wheel.name} builds from the sdist, and holds what it should", flush=True)
    installation.install(wheel)

    with read_only(installation.folder, locked_home), ThreadPoolExecutor() as pool:
        installation.require_unwritable(installation.folder)
        installation.require_unwritable(locked_home)
        homeless = pool.submit(installation.try_out, "read-only wheel and home", locked_home)
        results = installation.try_out("read-only wheel", home)
        kernels = kernels_in(home)
        require(kernels, "no compiled kernel was kept in the home folder")
        again = installation.try_out("read-only wheel again", home)
        require(kernels_in(home) == kernels, "the second run compiled kernels again")
        require(results == again == homeless.result(), "the runs' TextGrids differ")

    # Kernels are known by their code, so this install finds those of the wheel.
    installation.install("--force-reinstall", "--no-deps", url)
    with read_only(installation.folder):
        require(installation.try_out("git URL", home) == results, "git's TextGrids differ")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="htkseg-wheel-") as temporary:
        check(Path(temporary).resolve())
