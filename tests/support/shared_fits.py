"""Many tests of tools and of the window fit the same pixels. The first to finish lends to the rest.

Tests of `algorithms` call those functions directly, so they share nothing.
"""

import pickle
from hashlib import sha256

import pytest

from algorithms.fitted.class_fitting import fit_classes
from algorithms.fitted.fitting import draft_unmixing

DONE = {}


def key_of(*values):
    return sha256(pickle.dumps(values)).digest()


def shared(fit):
    def fit_once(materials, sample, *choices, **settings):
        key = key_of(fit.__name__, materials, sample.signature, sample.bands, choices, settings)
        if key not in DONE:
            DONE[key] = fit(materials, sample, *choices, **settings)
        return DONE[key]

    return fit_once


@pytest.fixture(autouse=True, scope="session")
def shared_fits():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("app.engine.band_choice.draft_unmixing", shared(draft_unmixing))
        patch.setattr("app.tools.cover.cover_tool.fit_classes", shared(fit_classes))
        yield
