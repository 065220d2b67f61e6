"""A user's feature set, wide enough that its table outweighs everything else a study sends."""

import numpy as np

from optiresp.features import FeatureSet


class Spectrum(FeatureSet):
    def columns(self):
        return [f"bin_{number}" for number in range(10_000)]

    def extract(self, signal):
        return np.abs(np.fft.rfft(signal, 20_000))[1:]
