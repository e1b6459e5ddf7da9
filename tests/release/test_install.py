"""Each way of installing from source, and the Debian package, gives a command that works in another folder."""

import os
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest
from conftest import ROOT, does_the_main_job, released, run

# One folder for all these builds, so that the dependencies are compiled once.
BUILDS = {**os.environ, "CARGO_TARGET_DIR": str(ROOT / "target/installs")}
# An unoptimised build proves the same, in a fraction of the time.
QUICK = ["--config", "profile.dev.opt-level=0", "--config", "profile.dev.package.nearstat.opt-level=0"]


def install(*source):
    run("cargo", "install", *QUICK, "--debug", "--locked", "--root", "installed", *source, env=BUILDS)
    does_the_main_job(Path("installed/bin/nearstat").resolve())


@pytest.mark.usefixtures("nearstat")
def test_from_a_git_url():
    install("--git", ROOT.as_uri())


@pytest.mark.usefixtures("nearstat")
def test_from_the_packaged_crate():
    run("cargo", "package", "--locked", "--allow-dirty", "--no-verify", cwd=ROOT, env=BUILDS)
    archive = max((ROOT / "target/installs/package").glob("nearstat-*.crate"), key=os.path.getmtime)
    with tarfile.open(archive) as files:
        files.extractall()
    # The archive's files all have one old date, by which cargo would take an earlier build for current.
    for file in Path(archive.stem).rglob("*"):
        file.touch()
    install("--path", archive.stem)


@pytest.mark.usefixtures("nearstat")
def test_from_the_debian_package():
    package = released("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert "libgdal" in depends and "libsqlite3" in depends
    run("apt-get", "install", "--simulate", package)
    run("dpkg-deb", "--extract", package, "root")
    does_the_main_job(Path("root/usr/bin/nearstat").resolve())
    share = Path("root/usr/share")
    assert {"nearstat.1.gz", "nearstat-analyze.1.gz"} <= {page.name for page in (share / "man/man1").iterdir()}
    completion = share / "bash-completion/completions/nearstat"
    typed = "COMP_WORDS=(nearstat ana); COMP_CWORD=1; _nearstat nearstat ana"
    script = f'source {completion}; {typed}; echo "${{COMPREPLY[@]}}"'
    assert run("bash", "-c", script).stdout == "analyze\n"


@pytest.mark.usefixtures("nearstat")
@pytest.mark.parametrize("source", [ROOT, f"git+{ROOT.as_uri()}"])
def test_with_pip(source):
    run("python3", "-m", "venv", "venv")
    unoptimised = {**BUILDS, "MATURIN_PEP517_ARGS": shlex.join(["--profile", "dev", *QUICK])}
    run("venv/bin/pip", "install", source, env=unoptimised)
    does_the_main_job("venv/bin/nearstat")
    script = "import nearstat; print(nearstat.analyze('nests.csv', nsim=99).test.verdict)"
    assert run("venv/bin/python", "-c", script).stdout == "clustered\n"


@pytest.mark.parametrize(
    ("library", "remedy"),
    [
        # The build script of gdal-sys runs before ours can.
        ("gdal", "install a package such as gdal"),
        ("proj", "apt-get install pkg-config libgdal-dev libproj-dev"),
    ],
)
def test_a_missing_library_stops_the_build_with_the_remedy(tmp_path, library, remedy):
    for folder in run("pkg-config", "--variable", "pc_path", "pkg-config").stdout.strip().split(":"):
        for description in Path(folder).glob("*.pc"):
            if description.stem != library:
                shutil.copy(description, tmp_path)
    hidden = {**BUILDS, "PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": ""}
    assert remedy in run("cargo", "build", *QUICK, "--locked", cwd=ROOT, env=hidden, status=101).stderr
