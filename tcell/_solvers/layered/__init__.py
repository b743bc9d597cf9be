"""Elements in horizontal layers, for a cross-section with open sides, slabs or a thick septum.

docs/layered-method.md derives the method. In its order, the modules are:

    layers        the cut into layers, and the lateral modes of a layer
    potential     the electrostatic potential and its energy
    tem           the capacitance, the field and the dispersion of the TEM mode, for `tcell.line`
    mesh          the elements for Hz and Ez at a cutoff
    shift_invert  counts the eigenvalues under a shift, and finds the nearest
    cutoffs       every cutoff under a limit, and a mode's field, for `tcell.modes`
"""
