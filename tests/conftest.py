import contextlib
import warnings
from types import SimpleNamespace

import matplotlib
import matplotlib.pyplot as plt
import pytest
from hypothesis import HealthCheck, settings

import capkg as ca
from capkg import _core
from capkg._support import checks

matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=_core.PATHS)
def path(request, monkeypatch):
    """Runs a test once on each path that this processor has."""
    monkeypatch.setenv("CAPKG_PATH", request.param)
    return request.param


@pytest.fixture(scope="session")
def base_data():
    return ca.Automaton().simulate(4000, seed=1)


@pytest.fixture(scope="session")
def small_model():
    return ca.Automaton(shape=(24, 24), sigma=2, steps=2)


@pytest.fixture(scope="session")
def small_data(small_model):
    return small_model.simulate(400, seed=1)


@pytest.fixture(scope="session")
def small_likelihood(small_data):
    return ca.EcdfLikelihood(small_data, {"l1": 5, "psd": 4}, subsets=20)


@pytest.fixture
def symlink():
    def make(link, target):
        with contextlib.suppress(OSError):
            link.symlink_to(target, target.is_dir())
        if not link.is_symlink():
            pytest.skip("this system, or this user, cannot make symbolic links")

    return make


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def warnings_are_in_the_manual(request, monkeypatch):
    """Fail a test that provokes a warning for which the manual gives no remedy."""
    texts = []

    def warn(text, stacklevel):
        texts.append(text)
        warnings.warn(text, stacklevel=stacklevel + 1)

    monkeypatch.setattr(checks, "warnings", SimpleNamespace(warn=warn))
    yield
    if (request.config.rootpath / "book").exists():  # the student pack has no manual
        from listed_warnings import is_listed

        assert [text for text in texts if not is_listed(text)] == []


@pytest.fixture(scope="module")
def browser():
    from tools.pdf.browser import NoChromium, chromium

    try:
        with chromium() as started:
            yield started
    except NoChromium as error:
        pytest.skip(str(error))
