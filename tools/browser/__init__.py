"""The Python that runs in the page. All that differs from an ordinary Python is in here.

The page runs the real `capkg` on Pyodide, which has NumPy, but no SciPy, cffi or threads.

=================  ===================================================================
`stand_ins.py`     puts something in the place of each thing that is missing
`core.py`          calls the C core through ctypes, as cffi would
`numerics.py`      has the few functions of SciPy that `scan` and `estimate` call
`dependencies.py`  finds the earlier code that a cell needs. The book's build uses it too
`runner.py`        runs a cell for the page's worker, book/scripts/python/worker.js
`display.py`       turns prints, results and errors into messages for the page
=================  ===================================================================
"""
