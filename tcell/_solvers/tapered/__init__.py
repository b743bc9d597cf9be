"""Maxwell's equations in a closed cell with its tapers, by a reduced basis on the cross-section.

docs/taper-method.md derives the method. In its order, the modules are:

    axis      the map from the cell to a prism, and the elements on the cross-section
    forms     the two energies, as products of integrals across the prism and along it
    plane     the fields on one cross-section that respect the septum
    basis     the few of those that are kept
    tailor    the fewer that one hard cell needs
    axial     the elements along the cell
    model     the eigenvectors of half the cell, by `cholesky` and `krylov`
    field     the electric field at points
    poles     the resonances with the ports matched
    refine    finer models until two agree, and the limits of `reach`
    metal     the magnetic field's square, integrated over the metal
    loss      what that does to a resonance and to the port
    nearby    quick answers for cells that differ a little from one that is solved

Lengths are in units of the centre's width, and a wavenumber k is multiplied by that width.
`tcell.taper` is the public face of all this.
"""
