import pytest

from diapir import style


@pytest.fixture(autouse=True)
def usual_style_afterwards():
    yield
    style.use()
