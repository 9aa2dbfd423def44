"""`diversify` with other settings than its own. This reaches into the library, as no notebook may."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from subdiv import Objective, Population
from subdiv.planning.questions.diversify import most_diverse
from subdiv.planning.questions.request import request_of
from subdiv.planning.search.tabu.arrays import Tuning


def tuned(**changes: Any) -> Callable[..., Population]:
    """A `diversify` whose tabu search has these values for the fields of `Tuning`."""

    def diversify(f: Objective, **arguments: Any) -> Population:
        return most_diverse(replace(request_of(f, **arguments), tuning=Tuning(**changes)))

    return diversify
