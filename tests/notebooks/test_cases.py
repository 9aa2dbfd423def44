"""The checks and the simulation on which the two real cases rest."""

from itertools import combinations

import numpy as np
import pytest
import wntr

from subdiv_study.notebook import definitions


@pytest.mark.parametrize("seed", range(5))
def test_the_solvers_bounds_are_the_optima_without_the_barred_sites(seed):
    rng = np.random.default_rng(seed)
    near, weights, barred = rng.random((8, 24)) < 0.3, rng.integers(1, 100, 24), rng.permutation(8) < 2
    best = max(
        weights[near[list(plan)].any(axis=0)].sum() for plan in combinations(np.flatnonzero(~barred), 3)
    )
    most_reached = definitions("12b_air_ambulances").most_reached
    assert most_reached(near, weights, 3, 60, barred) == best
    assert best <= most_reached(near, weights, 3, 60, barred, whole=False) <= weights.sum()
    most_saved = definitions("12c_water_sensors").most_saved
    assert most_saved(near.T.reshape(6, 4, 8), weights.reshape(6, 4), 3, 60, barred) == pytest.approx(best)


def test_events_that_share_their_flows_equal_separate_simulations(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, sources = wntr.network.WaterNetworkModel("Net1"), ["11", "22"]
    together = definitions("12c_water_sensors").contaminated(model, sources, 8)
    assert together[0].sum() > together[1].sum() > 0
    for source, found in zip(sources, together, strict=True):
        model.add_source("event", source, "SETPOINT", 0.1)  # In kg/m³, which is 100 mg/L.
        quality = wntr.sim.EpanetSimulator(model).run_sim().node["quality"]
        model.remove_source("event")
        assert (found == (quality[model.junction_name_list] >= 0.001)).all(axis=None)
