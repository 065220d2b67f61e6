"""The machine's limit for ODEC: a bare BLAS loop over one evaluation's matrix products.

The loop does nothing else: no activations, no update of the weights and no padding. Beside it is
the time that the same evaluation spends in the compiled kernel, which does all of those.
"""

import argparse
from functools import cache
from time import process_time
from unittest.mock import patch

import numpy as np
from numpy.lib.stride_tricks import as_strided
from threadpoolctl import threadpool_limits

from benchmarks.odec_evaluation import WIDTHS, settings_at, synthetic_rows
from optiresp.models.networks._odec import SELECTED, ODECClassifier
from optiresp.models.networks.compilation import Compiled


def products(rows, settings):
    """How often each (m, k) by (k, n) product is made, in training on so many rows."""
    usual = ODECClassifier()
    batch, lstm, dnn = usual.batch_size, int(settings["lstm_units"]), int(settings["dnn_units"])

    def layer(inputs, units):
        return [(batch, inputs, units), (inputs, batch, units)]  # its output, and its gradient

    members = [
        (settings["lstm_epochs"], layer(SELECTED, 3 * lstm)),
        (usual.dnn_epochs, [*layer(SELECTED, dnn), *layer(dnn, dnn), (batch, dnn, dnn)]),
        (settings["rbf_epochs"], layer(SELECTED, usual.rbf_units)),
    ]
    return [(epochs * rows / batch, sizes) for epochs, step in members for sizes in step]


@cache
def product_seconds(m, k, n):
    """The best of five rounds. With strides of 0, NumPy repeats the product in C, not Python."""
    times = max(1, 10**7 // (m * k * n))
    left, right, out = (
        as_strided(matrix, (times, *matrix.shape), (0, *matrix.strides))
        for matrix in (np.ones(shape, np.float32) for shape in ((m, k), (k, n), (m, n)))
    )
    rounds = []
    with threadpool_limits(1):
        for _ in range(5):
            began = process_time()
            np.matmul(left, right, out=out)
            rounds.append(process_time() - began)
    return min(rounds) / times


def blas_seconds(rows, settings):
    return sum(times * product_seconds(*sizes) for times, sizes in products(rows, settings))


def kernel_seconds(rows, settings):
    """The best of five fits, of which the first compiles."""
    call, spent = Compiled.__call__, []

    def timed(*arguments):
        began = process_time()
        result = call(*arguments)
        spent[-1] += process_time() - began
        return result

    with patch.object(Compiled, "__call__", timed), threadpool_limits(1):
        for _ in range(5):
            spent.append(0.0)
            ODECClassifier(**settings).fit(*synthetic_rows(rows))
    return min(spent)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=700)
    parser.add_argument("--widths", type=int, nargs="+", default=WIDTHS)
    options = parser.parse_args()
    print(f"{options.rows} synthetic training rows; CPU seconds an evaluation.\n")
    print("| LSTM and DNN units | Bare BLAS | Its GFLOPS | The kernel | Share of the limit |")
    print("|--:|--:|--:|--:|--:|")
    for width in options.widths:
        settings = settings_at(width)
        limit, ours = blas_seconds(options.rows, settings), kernel_seconds(options.rows, settings)
        work = sum(2 * times * np.prod(sizes) for times, sizes in products(options.rows, settings))
        rate = work / limit / 1e9
        print(f"| {width} | {limit:.3f} | {rate:.0f} | {ours:.3f} | {limit / ours:.0%} |")
    peak = 2 * 512**3 / product_seconds(512, 512, 512) / 1e9
    print(f"\nOn 512 by 512 matrices, BLAS reaches {peak:.0f} GFLOPS.")


if __name__ == "__main__":
    main()
