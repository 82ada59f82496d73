"""Keras, imported late and quietly. TensorFlow takes seconds to load and writes to stderr."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


@cache
def load_keras() -> Any:
    """The `keras` module, running on TensorFlow."""
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")  # oneDNN's sums vary from run to run
    os.environ.setdefault("KERAS_BACKEND", "tensorflow")
    with _silenced_stderr():
        import keras
        import tensorflow

        tensorflow.config.list_physical_devices()  # the search for a GPU reports its failure
    tensorflow.get_logger().setLevel("ERROR")
    return keras


@contextmanager
def _silenced_stderr() -> Iterator[None]:
    """Silence file descriptor 2, which TensorFlow's C++ writes to before it reads any setting."""
    sys.stderr.flush()
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(null, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)
