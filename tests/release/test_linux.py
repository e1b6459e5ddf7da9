"""The downloads as a whole, the self-contained Linux program, and the wheel."""

import re
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest
from conftest import BINARY, DIST, ROOT, conforms_but_for_gdal, does_the_main_job, released, run

C_LIBRARY = {"libc", "libm", "libdl", "libpthread", "librt", "libutil", "ld-linux-x86-64"}


def pythons():
    """Every Python from 3.10 that PATH leads to."""
    found = (shutil.which(f"python3.{minor}") for minor in range(10, 30))
    return [
        python for python in found if python and subprocess.run([python, "-V"], capture_output=True).returncode == 0
    ]


def test_the_checksums_cover_every_file():
    checked = run("sha256sum", "--check", "SHA256SUMS", cwd=DIST).stdout.splitlines()
    assert len(checked) == len(list(DIST.iterdir())) - 1 == 6


def test_every_download_carries_the_licences():
    licences = released("LICENSE-THIRD-PARTY").read_bytes()
    assert all(name in licences for name in (b"spade", b"pyo3", b"Frank Warmerdam", b"MinGW-w64"))
    for pattern in ("*-windows-x86_64.zip", "*.whl", "nearstat-qgis.zip"):
        with zipfile.ZipFile(released(pattern)) as files:
            assert any(licences in files.read(name) for name in files.namelist() if "LICENSE" in name), pattern
    with tarfile.open(released("*.tar.gz")) as files:
        assert any(name.endswith("LICENSE-THIRD-PARTY") for name in files.getnames())
    assert "LICENSE-THIRD-PARTY" in run("dpkg-deb", "--contents", released("*.deb")).stdout


def test_the_program_needs_only_an_old_c_library():
    headers = run("objdump", "--private-headers", BINARY).stdout
    assert set(re.findall(r"NEEDED +(\S+?)\.so", headers)) <= C_LIBRARY
    assert max(int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", headers)) <= 17


@pytest.mark.usefixtures("nearstat")
def test_the_program_heeds_no_other_proj():
    Path("proj.db").write_text("not a database")
    does_the_main_job(BINARY, env={})
    Path("other").mkdir()
    Path("proj.db").rename("other/proj.db")
    does_the_main_job(BINARY, env={"PROJ_DATA": "other", "PROJ_LIB": "other"})


def test_the_program_conforms():
    conforms_but_for_gdal(BINARY)


@pytest.mark.usefixtures("nearstat")
@pytest.mark.parametrize("python", pythons())
def test_the_wheel_works_with_numpy_alone(python):
    assert "cp310-abi3-manylinux" in released("*.whl").name and released("*.whl").stat().st_size < 25e6
    run(python, "-m", "venv", "venv")
    run("venv/bin/pip", "install", released("*.whl"))
    assert {line.partition("=")[0] for line in run("venv/bin/pip", "list", "--format=freeze").stdout.split()} <= {
        "nearstat",
        "numpy",
        "pip",
        "setuptools",
    }
    does_the_main_job("venv/bin/nearstat")
    script = """if True:
        import nearstat, numpy
        grid = numpy.mgrid[0:9, 0:9].reshape(2, -1).T / 1000
        print(nearstat.analyze(grid, points_crs=4326, resolution="none").test.verdict)
    """
    Path("other").mkdir()
    Path("other/proj.db").write_text("not a database")
    assert run("venv/bin/python", "-c", script, env={"PROJ_DATA": "other"}).stdout == "regular\n"


def test_the_wheel_passes_the_tests_of_the_module(tmp_path):
    python = ROOT / "target/python-tests/bin/python"
    run(python, "-m", "pip", "install", "--no-deps", "--force-reinstall", released("*.whl"))
    run(python, "-m", "pytest", ROOT / "python/tests", cwd=tmp_path)
