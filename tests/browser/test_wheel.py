"""The app as it is installed."""

import subprocess
import sys
import zipfile

import psutil
from playwright.sync_api import expect

from tests.support.browser import ROOT, distance, serving, visit


def test_the_wheel_serves_the_themed_app_from_any_folder_on_this_computer_only(browser, tmp_path):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, cwd=ROOT)

    run("hatchling", "build", "--target=wheel", f"--directory={tmp_path}")
    (wheel,) = tmp_path.glob("*.whl")
    folders = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {name for name in folders if not name.endswith(".dist-info")} == {"aw_core", "aw_ui"}

    site = tmp_path / "site"
    run("pip", "install", "--no-deps", "--no-index", f"--target={site}", str(wheel))
    with serving([site / "bin" / "aw-explorer"], tmp_path, {"PYTHONPATH": str(site)}) as server:
        page = visit(browser, server.url, color_scheme="dark")
        assert float(distance(page).inner_text()) > 0
        expect(page.locator(".stApp")).to_have_css("background-color", "rgb(17, 22, 29)")
        page.get_by_role("link", name="Why adapted?").click()
        expect(page).to_have_title("Why adapted? · AW Explorer")

        sockets = psutil.Process(server.pid).net_connections()
        assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} <= {"127.0.0.1", "::1"}
    assert list(site.glob("aw_core/simulation/kernel/__pycache__/*.nbi")), "the checkout ran"
