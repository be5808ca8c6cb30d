"""The wall in a plane-strain viscoelastic continuum."""
