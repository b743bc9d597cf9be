"""The metals that a cell may be made of."""

from tcell._base.checks import positive, single
from tcell._base.words import listed

# Customary round values in S/m at room temperature, not checked against a source. None is
# magnetic. The aluminium is nearly pure: its hard alloys conduct about half as well.
METALS = {
    "aluminium": 3.5e7,
    "brass": 1.5e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "silver": 6.2e7,
    "stainless steel": 1.4e6,  # the austenitic kind
    "tin": 8.7e6,
    "zinc": 1.7e7,
}


def conductivity_of(metal: float | str, name: str = "conductivity") -> float:
    """In S/m, from a number or a metal's name. `name` is the argument's, for a refusal."""
    if not isinstance(metal, str):
        return single(name, positive(name, metal, "S/m"))
    key = metal.strip().lower().replace("aluminum", "aluminium")
    if key not in METALS:
        raise ValueError(
            f"{name} must be a number in S/m or the name of a metal, but it is {metal!r:.60}; "
            f"the metals are {listed(METALS)}"
        )
    return METALS[key]
