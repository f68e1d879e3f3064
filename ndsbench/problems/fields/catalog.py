"""The built-in fields by name. To add one, list it in `FIXED`, or in `SEEDED` if it draws its shape."""

from functools import lru_cache

from ..problem import generator
from . import equations, surfaces
from .problem import FieldProblem

_IN_X = (True, False)

FIXED = {
    "franke": FieldProblem(surfaces.franke),
    "plate": FieldProblem(surfaces.plate, ((-4.0, 4.0), (-3.0, 3.0)), hole=surfaces.in_the_hole),
    "burgers": FieldProblem(equations.burgers, equations.BURGERS_DOMAIN, (256, 101), periodic=_IN_X),
    "kdv": FieldProblem(equations.kdv, equations.KDV_DOMAIN, (512, 201)),
    "kuramoto-sivashinsky": FieldProblem(
        equations.kuramoto_sivashinsky, equations.KURAMOTO_SIVASHINSKY_DOMAIN, (1024, 251), periodic=_IN_X
    ),
}
SEEDED = {"hills": surfaces.hills, "curved-fronts": surfaces.curved_fronts, "vortices": surfaces.vortices}
FIELD_PROBLEMS = (*FIXED, *SEEDED)


@lru_cache(maxsize=64)
def field_problem(name: str, seed: int = 0) -> FieldProblem:
    """The field of that name. Only those in `SEEDED` depend on the seed."""
    if name in FIXED:
        return FIXED[name]
    return FieldProblem(SEEDED[name](generator(name, seed)))
