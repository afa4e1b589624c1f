"""The app as it is installed."""

import shutil
import subprocess
import sys
import zipfile

import psutil
from playwright.sync_api import expect

from tests.support.browser import ROOT, distance, load

PACKAGES = {"aw_core", "aw_ui"}


def lend_compiled_kernels(site):
    """Copy Numba's cache from the checkout. It is used only if the wheel has the same source."""
    for path in ROOT.glob("aw_core/**/__pycache__/*.nb[ic]"):
        folder = site / path.parent.relative_to(ROOT)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder)


def test_the_wheel_serves_the_themed_app_from_any_folder_on_this_computer_only(
    page, server, tmp_path
):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, cwd=ROOT)

    run("hatchling", "build", "--target=wheel", f"--directory={tmp_path}")
    (wheel,) = tmp_path.glob("*.whl")
    folders = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {name for name in folders if not name.endswith(".dist-info")} == PACKAGES

    site = tmp_path / "site"
    run("pip", "install", "--no-deps", "--no-index", "--no-compile", f"--target={site}", str(wheel))
    lend_compiled_kernels(site)

    server.start_cold([site / "bin" / "aw-explorer"], tmp_path, {"PYTHONPATH": str(site)})
    page.emulate_media(color_scheme="dark")
    load(page, server.url)
    assert float(distance(page).inner_text()) > 0
    expect(page.locator(".stApp")).to_have_css("background-color", "rgb(17, 22, 29)")
    page.get_by_role("link", name="Why adapted?").click()
    expect(page).to_have_title("Why adapted? · AW Explorer")

    sockets = psutil.Process(server.running.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} <= {"127.0.0.1", "::1"}
    server.stop()
    assert all(any((site / name).rglob("*.pyc")) for name in PACKAGES), "the checkout ran"
