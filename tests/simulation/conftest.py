from tests.support.plain import interpreted  # noqa: F401
