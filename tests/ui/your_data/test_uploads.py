"""The largest upload stays in memory on its way through Streamlit's own route."""

import asyncio
import tempfile
from unittest.mock import Mock

import pytest
import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from streamlit.web.server.starlette.starlette_app_utils import generate_xsrf_token_string
from streamlit.web.server.starlette.starlette_routes import XSRF_COOKIE_NAME, create_upload_routes

import aw_ui.your_data.uploads  # noqa: F401

MEGABYTE = 2**20


def upload(megabytes):
    """Send a file as a browser does, and return the size of what the app would be given."""
    opening = b'--edge\r\nContent-Disposition: form-data; name="f"; filename="f.csv"\r\n\r\n'
    chunks = [opening, *[b"1" * MEGABYTE] * megabytes, b"\r\n--edge--\r\n"]

    async def receive():
        return {"type": "http.request", "body": chunks.pop(0), "more_body": bool(chunks)}

    token = generate_xsrf_token_string()
    headers = {
        "content-type": "multipart/form-data; boundary=edge",
        "cookie": f"{XSRF_COOKIE_NAME}={token}",
        "x-xsrftoken": token,
    }
    scope = {
        "type": "http",
        "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
        "path_params": {"session_id": "session", "file_id": "file"},
    }
    files = Mock()
    route = next(r for r in create_upload_routes(Mock(), files, None) if "PUT" in r.methods)
    asyncio.run(route.endpoint(Request(scope, receive)))
    return len(files.add_file.call_args.kwargs["file"].data) / MEGABYTE


@pytest.fixture
def on_disk(monkeypatch):
    watched = Mock(wraps=tempfile.TemporaryFile)
    monkeypatch.setattr(tempfile, "TemporaryFile", watched)
    return watched


def test_the_largest_upload_never_reaches_disk(on_disk):
    largest = st.get_option("server.maxUploadSize")
    assert upload(largest) == largest
    assert not on_disk.called


def test_with_starlettes_own_limit_it_would(on_disk, monkeypatch):
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MEGABYTE)
    assert upload(2) == 2
    assert on_disk.called
