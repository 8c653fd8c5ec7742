import pytest

from exactrpi.certificate import verified


@pytest.fixture(scope="session")
def program():
    found = verified.find_program()
    if found is None:
        pytest.skip("the proved checker is not built: run `make verified`")
    return found
