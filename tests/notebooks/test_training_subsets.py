"""The classifier and the rivals of the notebook on training subsets."""

import numpy as np
from scipy.spatial.distance import cdist

from subdiv import FacilityLocation
from subdiv_study.notebook import definitions

study = definitions("12a_training_subsets")


def test_the_majority_wins_and_a_tie_goes_to_the_nearest_voter():
    labels, distances = np.array([7, 7, 2]), np.array([[5, 1], [6, 9], [1, 4]])
    assert study.predict([{0}, {1}, {2}], distances, labels).tolist() == [7, 7]
    assert study.predict([{0}, {2}], distances, labels).tolist() == [2, 7]
    assert study.predict([{1, 2}], distances, labels).tolist() == [2, 2]


def test_every_rival_is_balanced_and_no_held_out_image_is_in_the_pool():
    rng = np.random.default_rng(0)
    pixels, labels = rng.integers(17, size=(60, 4)), np.arange(60) % 3
    pool, held_out = study.divide(labels, rng)
    assert sorted([*pool, *held_out]) == list(range(60))
    distances = study.squared_distances(pixels[pool], pixels[pool])
    assert (distances == cdist(pixels[pool], pixels[pool], "sqeuclidean")).all()
    found = study.rivals(FacilityLocation.from_distances(distances), labels[pool], 3, 2, rng)
    assert len(set().union(*found["greedy, disjoint"])) == 18
    for subsets in found.values():
        assert [np.bincount(labels[pool][list(X)]).tolist() for X in subsets] in ([[2] * 3] * 3, [[6] * 3])
