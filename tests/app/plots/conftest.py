from tests.app.window.conftest import holter, new_user, original, reader, user  # noqa: F401
