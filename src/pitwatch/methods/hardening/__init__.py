"""The elasto-plastic continuum: Hardening Soil with small-strain stiffness, in plane strain."""
