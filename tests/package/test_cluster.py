import os
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import capkg as ca

GRID = {"sigma": [1, 2, 3], "steps": [1, 2]}


@pytest.fixture(scope="module")
def executor():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(host="127.0.0.1", processes=True, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client.get_executor()


def dying_once(model, marker):
    """Return a simulator that kills the first worker process to reach σ = 3."""
    parent = os.getpid()

    def simulate(n, *, seed, **parameters):
        if parameters["sigma"] == 3 and os.getpid() != parent and not marker.exists():
            marker.touch()
            os._exit(1)
        return model.simulate(n, seed=seed, **parameters)

    return simulate


def test_scan_survives_a_dead_worker(executor, small_model, small_likelihood, tmp_path):
    call = small_likelihood, dying_once(small_model, tmp_path / "died"), GRID
    remote = ca.scan(*call, repeats=30, seed=2, executor=executor)
    assert (tmp_path / "died").exists()
    assert np.array_equal(remote.costs, ca.scan(*call, repeats=30, seed=2).costs)


@pytest.mark.parametrize("own", [False, True])
def test_estimate_equals_the_local_one(own, executor, small_model, small_data, tmp_path):
    options = {
        "seed": 2,
        "simulations": 100,
        "features": ["surface", lambda p: p[0].sum(), "euler"],
    }
    if own:
        options["simulator"] = dying_once(small_model, tmp_path / "died")
    with warnings.catch_warnings(action="ignore"):
        remote = ca.estimate(small_data[:5], GRID, executor=executor, **options)
        local = ca.estimate(small_data[:5], GRID, **options)
    assert (tmp_path / "died").exists() == own
    assert np.array_equal(remote.probabilities, local.probabilities)
    assert remote.fit_pvalue == local.fit_pvalue


def test_workers_send_back_no_patterns(small_data):
    sizes = []

    class Watching(ThreadPoolExecutor):
        def submit(self, *call):
            future = super().submit(*call)
            future.add_done_callback(lambda done: sizes.append(np.shape(done.result())))
            return future

    with Watching() as pool, warnings.catch_warnings(action="ignore"):
        ca.estimate(small_data[:5], GRID, simulations=100, seed=2, executor=pool)
    assert sizes == [(100, 11)] * 6


def test_unaligned_buffers_change_no_bit(small_model, small_data, small_likelihood):
    def shipped(value):
        buffers = []
        head = pickle.dumps(value, 5, buffer_callback=buffers.append)
        shifted = [memoryview(bytearray(b"xxxx" + each.raw()))[4:] for each in buffers]
        return pickle.loads(head, buffers=shifted)

    class Network(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            return super().submit(lambda: shipped(function(*shipped(arguments))))

    def both(executor):
        options = {"seed": 2, "executor": executor}
        result = ca.scan(small_likelihood, small_model.simulate, GRID, repeats=2, **options)
        posterior = ca.estimate(small_data[:5], GRID, simulations=100, **options)
        return result.costs, posterior.probabilities

    with Network() as pool, warnings.catch_warnings(action="ignore"):
        np.testing.assert_equal(both(pool), both(None))
