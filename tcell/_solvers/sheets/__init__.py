"""A moment method for thin metal sheets: open cells, and cells with a device.

docs/sheet-method.md derives the method. In its order, the modules are:

    shape     a quarter of the cell, as flat trapezoids, with any `device`
    patch     the polynomial currents on one trapezoid
    joins     the unknowns: currents that pass from sheet to sheet, as loops and stars
    near      the potential of a patch at points close to it
    delay     the smooth part of the kernel, at the sample wavenumbers
    fill      the matrices of the integral equation
    space     the few currents that span the solutions at all frequencies
    reduced   the equation in those
    leads     a closed cell's feed, taken out again
    model     the two-port, and its `field` at points
    poles     the sharp resonances
    refine    higher orders until two agree, within the limits of `reach`

Lengths are in units of `Shape.size`, and a wavenumber k is multiplied by that size.
`tcell.taper` is the public face of all this.
"""
