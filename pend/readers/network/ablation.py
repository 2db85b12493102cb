"""The model and the decoder with one stage switched off, to show what that stage is worth."""

from dataclasses import replace

import numpy as np

from pend.core.arrays import Singles
from pend.motor.normalize import ANGLE, SLANT, WriterState
from pend.motor.track import Track
from pend.readers.kohonen.map import Activity, KohonenMap
from pend.readers.lattice.decoder import WordDecoder
from pend.readers.network.model import Activations, NetworkModel


class _NoMap(KohonenMap):
    """No cell is active, so the residual is the features themselves."""

    def activate(self, features: Singles) -> Activity:
        cells, weights, _ = super().activate(features)
        return Activity(cells, np.zeros_like(weights), features)


class _MapWithoutResidual(KohonenMap):
    def activate(self, features: Singles) -> Activity:
        activity = super().activate(features)
        return activity._replace(residual=np.zeros_like(activity.residual))


class _ModelWithoutNormalizer(NetworkModel):
    """Takes all ink as level and upright, and remembers no size. It must still scale it."""

    def activate(self, smooth: Track, state: WriterState, fixed: int = 0) -> Activations:
        trust = np.zeros(3)
        trust[[ANGLE, SLANT]] = 1e12
        return super().activate(smooth, WriterState(trust=trust), fixed)


def without(
    stage: str, model: NetworkModel, decoder: WordDecoder
) -> tuple[NetworkModel, WordDecoder]:
    if stage == "map":
        model = replace(model, kohonen=_NoMap(model.kohonen.prototypes))
    elif stage == "residual":
        model = replace(model, kohonen=_MapWithoutResidual(model.kohonen.prototypes))
    elif stage == "normalizer":
        model = _ModelWithoutNormalizer(model.script, model.kohonen, model.network)
    elif stage == "contour":
        decoder = replace(decoder, tuning=replace(decoder.tuning, contour=0.0))
    else:
        decoder = replace(
            decoder, tuning=replace(decoder.tuning, bigrams=0.0, sentences=0.0, case=0.0)
        )
    return model, decoder
