import pytest

from aw_core.discrete import induction


@pytest.fixture(scope="module", params=["as chosen", "compiled"])
def either_route(request):
    """Small processes are solved in Python. This also sends them to the compiled code."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "compiled":
            patch.setattr(induction, "_FEW_PATH_PAIRS", 0)
        yield
