"""A box for a user's file, which stays in memory."""

from collections.abc import Callable

import streamlit as st
from starlette.formparsers import MultiPartParser

# Streamlit's server would pass an upload of over 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * st.get_option("server.maxUploadSize") * 2**20


def file(
    label: str, key: str, accept: Callable[[str, bytes], None], drop: Callable[[], None]
) -> None:
    """`accept` gets the name and the content. It must keep them: the box does not cross pages.

    `drop` is called when the user removes the file.
    """

    def receive() -> None:
        if (sent := st.session_state[key]) is None:
            drop()
        else:
            accept(sent.name, sent.getvalue())

    st.container(key=f"upload_{key}", width=235).file_uploader(label, key=key, on_change=receive)
