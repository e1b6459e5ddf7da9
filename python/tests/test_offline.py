"""PROJ fetches no grid, whatever the environment of the host says."""

import os
import socket
import subprocess
import sys

SCRIPT = """
import nearstat
nearstat.analyze("nad27.csv|crs=EPSG:4267", window="-100,39,-98,41", window_crs="EPSG:4269", nsim=0)
"""


def test_the_network_setting_of_proj_is_not_obeyed(tmp_path):
    rows = [f"{-99.5 + row % 7 / 7.1},{39.5 + row / 41}" for row in range(40)]
    (tmp_path / "nad27.csv").write_text("\n".join(["lon,lat", *rows]))
    with socket.create_server(("127.0.0.1", 0)) as server:
        settings = {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.getsockname()[1]}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "no_proxy": "127.0.0.1",
        }
        # A request would wait for an answer that never comes.
        subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=os.environ | settings, check=True, timeout=60)
        server.setblocking(False)
        try:
            server.accept()
        except BlockingIOError:
            return
    raise AssertionError("PROJ asked for a grid")
