"""Tunnel faces. Pressures are total and act at the axis, unless a column says otherwise."""

from pitwatch.schemas.tables.columns import flag, integer, number, probability, table, text

_FACE = text("Tunnel face")
_MODE = text("Mode of failure", among=("collapse", "blow_out"))
_METHODS = ("mechanism", "fela", "closed_form")
_STATUS = text(
    "`ok`; `unsupported`: the soil needs no support beyond the pore pressure; `graded_support`: holds only "
    "for a pressure that grows with depth, as slurry's does; `no_scatter`, `out_of_range`, `not_converged`: "
    "no number",
    among=("ok", "unsupported", "graded_support", "no_scatter", "out_of_range", "not_converged"),
)
_AHEAD = number("Distance ahead of the face")
_DEPTH = number("Depth below the ground")
_SAMPLED = probability(
    "Share of Latin hypercube samples that fail at this pressure; empty if under 10 do", nullable=True
)
_FIELD_CASE = {
    "face": _FACE,
    "horizontal_m": number(
        "Correlation length along the tunnel; empty for the single variable", nullable=True
    ),
    "vertical_m": number("Correlation length downward; empty for the single variable", nullable=True),
}

TABLES = (
    table(
        "tunnel_faces",
        "Each face as it was analysed. One that is out of range has rows in no other table.",
        ("face",),
        face=_FACE,
        soil=text("Soil"),
        diameter_m=number("Diameter", 0),
        cover_m=number("Depth of the crown", 0),
        surcharge_kpa=number("Load on the ground", 0),
        water_depth_m=number("Depth of the water table", nullable=True),
        pore_pressure_kpa=number("At the axis; 0 in a total-stress analysis", 0),
        overburden_kpa=number("Total vertical stress at the crown", 0),
        pressure_kpa=number("Applied support pressure", 0, nullable=True),
        accuracy=text("As asked for", among=("quick", "default", "fine")),
        status=text("Whether any method applies to it", among=("ok", "out_of_range")),
    ),
    table(
        "face_limits",
        "Limit pressures at the mean soil values, by each method that applies to the face.",
        ("face", "mode", "method"),
        face=_FACE,
        mode=_MODE,
        method=text(
            "`mechanism` and `fela` err on the unsafe side; `closed_form` is cautious", among=_METHODS
        ),
        pressure_kpa=number("Limit pressure; never below the pore pressure", 0),
        effective_kpa=number("The limit less the pore pressure; negative if the soil stands unsupported"),
        governs=flag("Whether this is the mode's most cautious method"),
    ),
    table(
        "face_design",
        "The pressure that gives each target reliability: the least for collapse, the greatest for blow-out.",
        ("face", "mode", "target_beta"),
        face=_FACE,
        mode=_MODE,
        target_beta=number("Target reliability index", 0),
        status=_STATUS,
        method=text("The method that governs", among=_METHODS, nullable=True),
        pressure_kpa=number("Design pressure", 0, nullable=True),
        c_kpa=number("Cohesion at the design point", nullable=True),
        phi_deg=number("Friction angle at the design point", nullable=True),
        unit_weight_kn_m3=number("Unit weight at the design point", nullable=True),
        factor_c=number("Mean c over design c; empty without cohesion", nullable=True),
        factor_phi=number("tan(mean phi) over tan(design phi); empty without friction", nullable=True),
        iterations=integer("Steps of inverse FORM", 0, nullable=True),
        sampled_pf=_SAMPLED,
    ),
    table(
        "face_window",
        "The pressures that meet each target in both modes, hold the water back, and do not lift the cover.",
        ("face", "target_beta"),
        face=_FACE,
        target_beta=number("Target reliability index", 0),
        low_kpa=number("The greater of `collapse_kpa` and the water's pressure at the axis", nullable=True),
        high_kpa=number("The lesser of `blow_out_kpa` and the overburden at the crown", nullable=True),
        window=text(
            "`none`: low is above high; `unknown`: an end has no number", among=("open", "none", "unknown")
        ),
        applied=text("Where the applied pressure lies", among=("below", "inside", "above"), nullable=True),
        collapse_kpa=number("Design pressure against collapse", nullable=True),
        blow_out_kpa=number("Design pressure against blow-out", nullable=True),
    ),
    table(
        "face_reliability",
        "Reliability at the applied pressure.",
        ("face", "mode"),
        face=_FACE,
        mode=_MODE,
        pressure_kpa=number("Applied support pressure", 0),
        status=_STATUS,
        beta=number("Reliability index by FORM", nullable=True),
        beta_at_least=number(
            "Where beta lies beyond the methods' range: a value that it exceeds", nullable=True
        ),
        pf=probability(
            "Probability of failure by FORM; 1, with no beta, if no soil would hold", nullable=True
        ),
        sampled_pf=_SAMPLED,
    ),
    table(
        "face_curves",
        "Probability of failure against support pressure.",
        ("face", "mode", "beta"),
        face=_FACE,
        mode=_MODE,
        beta=number("Reliability index"),
        pressure_kpa=number("Support pressure", 0),
        pf=probability("Probability of failure by FORM"),
        sampled_pf=_SAMPLED,
    ),
    table(
        "face_refinement",
        "The 3D limit pressure on each mesh, at the reference soil values for which the mesh was adapted.",
        ("face", "mode", "step"),
        face=_FACE,
        mode=_MODE,
        step=integer("0 is the first mesh; the last is the one used", 0),
        elements=integer("Tetrahedra", 1),
        c_kpa=number("Reference cohesion", 0),
        phi_deg=number("Reference friction angle", 0),
        unit_weight_kn_m3=number("Reference unit weight", 0),
        effective_kpa=number("Limit pressure less the pore pressure"),
        change_kpa=number("Change from the mesh before", nullable=True),
    ),
    table(
        "face_checks",
        "The 3D surrogate against a solve that it was not built from, at the design point of the first run.",
        ("face", "mode", "c_kpa", "phi_deg"),
        face=_FACE,
        mode=_MODE,
        c_kpa=number("Cohesion", 0),
        phi_deg=number("Friction angle", 0),
        solved_kpa=number("Effective limit pressure by the solve"),
        surrogate_kpa=number("The same by the surrogate"),
        error=number("Their difference over the larger of the pressure and cohesion's part in it"),
    ),
    table(
        "face_mechanism",
        "Outline of the rotating block on the centre plane at mean values, from invert to crown.",
        ("face", "point"),
        face=_FACE,
        point=integer("Order along the outline", 0),
        ahead_m=_AHEAD,
        depth_m=_DEPTH,
    ),
    table(
        "face_velocity",
        "3D velocity at failure of the reference soil, at the centre plane's moving nodes; the face's is 1.",
        face=_FACE,
        mode=_MODE,
        ahead_m=_AHEAD,
        depth_m=_DEPTH,
        forward=number("Velocity along the drive"),
        downward=number("Velocity downward"),
    ),
    table(
        "face_spread",
        "The effective plane-strain collapse pressure (midway between its bounds) by correlation length.",
        **_FIELD_CASE,
        samples=integer("Samples", 1),
        mean_kpa=number("Mean; plane strain overstates a circular face's, so read only the spread"),
        sd_kpa=number("Standard deviation", 0),
        p05_kpa=number("5th percentile"),
        p95_kpa=number("95th percentile"),
        gap_kpa=number("Mean distance between the two bounds"),
    ),
    table(
        "face_spread_samples",
        "The bounds on the plane-strain collapse pressure, less the pore pressure, for each sample.",
        **_FIELD_CASE,
        sample=integer("Sample", 0),
        kinematic_kpa=number("By the upper-bound theorem: the true pressure is no lower"),
        static_kpa=number("By the lower-bound theorem: the true pressure is no higher"),
    ),
    table(
        "face_field",
        "The first sample of the first random field, on a regular grid.",
        ("face", "ahead_m", "depth_m"),
        face=_FACE,
        ahead_m=_AHEAD,
        depth_m=_DEPTH,
        c_kpa=number("Cohesion", 0),
        phi_deg=number("Friction angle", 0),
    ),
)
