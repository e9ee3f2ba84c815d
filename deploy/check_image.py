"""Build the Dockerfile from the last commit with buildah, and run the image as a host might.

`make image` runs this, as root on Debian with the packages buildah, debootstrap, qemu-user-static
and chromium. It pulls no image: the base is a minimal Debian made by debootstrap.
"""

import json
import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
import psutil

from phasesync_core import experiment_names
from tests.browser import driving

_BASE, _IMAGE = "phasesync-base", "phasesync-check"
_STRANGER = "54321:54321"
_CERTIFICATES = Path("/etc/ssl/certs/ca-certificates.crt")
_QEMU = "qemu-x86_64-static"
_COMPILING = "Compiling the numerical kernels"


def _output(*command: object, cwd: Path | str | None = None) -> str:
    return subprocess.check_output([str(word) for word in command], text=True, cwd=cwd).strip()


def _confirm(holds: object, claim: str, evidence: object = "") -> None:
    if not holds:
        raise click.ClickException(f"Not so: {claim}\n{evidence}")
    click.echo(f"ok: {claim}")


class Builder:
    """buildah with all its storage in one folder, and with no need of a container runtime."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.buildah = ["buildah", "--storage-driver=vfs"]
        self.buildah += [f"--root={folder}/storage", f"--runroot={folder}/state"]

    def __call__(self, *arguments: object) -> str:
        return _output(*self.buildah, *arguments)

    def make_base(self) -> None:
        if _BASE in self("images"):
            return
        container = self("from", "scratch")
        root = Path(self("mount", container))
        packages = "--include=python3,python3-venv,ca-certificates"
        _output("debootstrap", "--variant=minbase", packages, "bookworm", root)
        shutil.rmtree(root / "var/cache/apt/archives")
        # pip then trusts what this machine trusts, which matters behind a proxy.
        shutil.copyfile(_CERTIFICATES, root / _CERTIFICATES.relative_to("/"))
        (root / "etc/pip.conf").write_text(f"[global]\ncert = {_CERTIFICATES}\n")
        self("config", "--env", "PATH=/usr/local/bin:/usr/bin:/bin", container)
        self("commit", "--quiet", "--rm", container, _BASE)

    def build(self) -> None:
        with tempfile.TemporaryDirectory() as source:
            _output("git", "archive", f"--output={source}/head.tar", "HEAD", cwd=driving.ROOT)
            _output("tar", "xf", "head.tar", cwd=source)
            options = ["--isolation=chroot", "--format=docker", "--pull-never"]
            options += [f"--build-arg=BASE={_BASE}", f"--tag={_IMAGE}"]
            subprocess.run([*self.buildah, "bud", *options, source], check=True)


class Container:
    """The image under a user id that it has never heard of, with no home and no /tmp to write."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self.name = builder("from", "--pull-never", _IMAGE)
        self.root = Path(builder("mount", self.name))
        self.config = json.loads(builder("inspect", "--type=image", _IMAGE))["Docker"]["config"]
        for folder in ("tmp", "var/tmp"):
            (self.root / folder).chmod(0o555)
        self._shm = builder.folder / "shm"
        shutil.rmtree(self._shm, ignore_errors=True)
        self._shm.mkdir()
        self._shm.chmod(0o1777)

    def command(self, *words: str, **env: object) -> list[str]:
        options = ["--isolation=chroot", f"--user={_STRANGER}", f"--volume={self._shm}:/dev/shm"]
        options += [f"--env={name}={value}" for name, value in env.items()]
        return [*self._builder.buildah, "run", *options, self.name, "--", *words]

    @contextmanager
    def serving(self, **env: str) -> Iterator[driving.Server]:
        """Run the image's own command, then stop it as Docker does."""
        port, log = driving.free_port(), self._builder.folder / "server.log"
        # The container shares this machine's network.
        where = {"PHASESYNC_PORT": port, "PHASESYNC_ADDRESS": "127.0.0.1"}
        with log.open("w") as file:
            command = self.command(*self.config["Cmd"], **where, **env)
            buildah = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
        server = driving.Server(port, buildah, log)
        try:
            driving.wait_until_answering(server)
            yield server
        finally:
            family = psutil.Process(buildah.pid).children(recursive=True)
            next(one for one in family if one.cmdline()[0].startswith("/opt/")).terminate()
            status = buildah.wait(10)
        time.sleep(1)
        left = [one for one in family if one.is_running() and one.status() != psutil.STATUS_ZOMBIE]
        _confirm(status == 0 and not left, "SIGTERM ends it with status 0 and no orphan", left)
        _confirm("Traceback" not in server.log(), "its log has no traceback", server.log())


def check_on_this_processor(container: Container) -> None:
    _confirm(container.config["User"].split(":")[0] not in ("", "0", "root"), "it is unprivileged")
    with container.serving() as server, driving.chromium() as browser:
        test = container.config["Healthcheck"]["Test"][1:]
        health = container.command(*test, PHASESYNC_PORT=server.port)
        _confirm(subprocess.call(health) == 0, "the health check passes")
        tab = driving.Tab(browser, server).open()
        for name in experiment_names():
            tab.visit(f"experiment={name}")
        _confirm(not tab.errors + tab.outside, "Chromium draws every experiment", tab.errors)
        tab.visit("experiment=gap-junction")
        tab.page.click("#export > summary")
        with tab.page.expect_download() as download:
            tab.page.click('[data-export="svg"]')
        _confirm(b"<svg" in download.value.path().read_bytes(), "a figure can be downloaded")
    _confirm(_COMPILING not in server.log(), "nothing was compiled", server.log())
    _confirm(subprocess.call(health, stderr=subprocess.DEVNULL), "the health check then fails")


def check_on_other_processors(container: Container) -> None:
    with container.serving(NUMBA_CPU_NAME="generic") as server, driving.chromium() as browser:
        tab = driving.Tab(browser, server)
        tab.page.goto(server.url("experiment=theta-prc"))
        tab.page.get_by_text(_COMPILING).wait_for()
        tab.wait_for_frame(None)
        _confirm(not tab.errors, "told of another processor, it says that it compiles, and draws")
    shutil.copy(str(shutil.which(_QEMU)), container.root / "usr/bin")
    run = ["/opt/phasesync/bin/python", "-m", "phasesync_app", "run", "theta-prc"]
    here, there = (
        json.loads(_output(*container.command(*emulator, *run)))["results"]
        for emulator in ([], [_QEMU, "-cpu", "Nehalem"])
    )
    # Without fused multiply-add the solver takes other steps. The cycle and its PRCs hold to the
    # solver's tolerance; the skews and gaps, which are summed over those steps, move by up to 1e-4.
    solved = ("bias", "first_peak", "first_peak_phase", "adjoint_peak", "adjoint_peak_phase")
    same = all(math.isclose(here[name], there[name], rel_tol=1e-6) for name in solved)
    _confirm(same, "an emulated Nehalem (no AVX) finds the same PRC peaks", (here, there))


@click.command()
@click.option("--keep", type=click.Path(path_type=Path), help="Keep the images in this folder.")
@click.option("--no-build", is_flag=True, help="Check the image that --keep has kept.")
def main(keep: Path | None, no_build: bool) -> None:
    """Build the image and check it."""
    missing = [tool for tool in ("buildah", "debootstrap", _QEMU) if not shutil.which(tool)]
    if missing or not driving.chromium_path():
        raise click.ClickException("Install buildah, debootstrap, qemu-user-static and chromium.")
    with tempfile.TemporaryDirectory() as folder:
        builder = Builder((keep or Path(folder)).absolute())
        if not no_build:
            builder.make_base()
            builder.build()
        click.echo(builder("images"))
        container = Container(builder)
        try:
            check_on_this_processor(container)
            check_on_other_processors(container)
        finally:
            builder("rm", container.name)


if __name__ == "__main__":
    main()
