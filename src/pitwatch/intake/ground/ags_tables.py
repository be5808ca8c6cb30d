"""AGS groups to boring logs and lab results."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pitwatch.intake.containers.ags_groups import Group, read_groups
from pitwatch.intake.containers.grid import grid_of
from pitwatch.intake.frames import within_range
from pitwatch.intake.ground.lab_sheets import PROPERTIES, RESULTS, STRENGTH, apart_if_remoulded
from pitwatch.intake.ground.logs import soil_in, sound_layers
from pitwatch.intake.problems import Log, listed
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import REMOULDED
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import Text

SAMPLE = ["borehole", "top_m", "sample"]
# The surest source comes first. A shear box's specimen is usually remoulded, so it gives no properties.
PROPERTY_HEADINGS = {
    "LDEN": {"unit_weight_kn_m3": "LDEN_BDEN", "dry_density_g_cm3": "LDEN_DDEN"},
    "LNMC": {"water_content_pct": "LNMC_MC"},
    "LLPL": {"liquid_limit_pct": "LLPL_LL", "plastic_limit_pct": "LLPL_PL", "plasticity_index": "LLPL_PI"},
    "CLSS": {
        "unit_weight_kn_m3": "CLSS_BDEN",
        "dry_density_g_cm3": "CLSS_DDEN",
        "water_content_pct": "CLSS_NMC",
        "liquid_limit_pct": "CLSS_LL",
        "plastic_limit_pct": "CLSS_PL",
    },
    **{
        group: {
            "unit_weight_kn_m3": f"{group}_BDEN",
            "dry_density_g_cm3": f"{group}_DDEN",
            "water_content_pct": f"{group}_{moisture}",
        }
        for group, moisture in (("TRET", "IMC"), ("TRIT", "IMC"), ("TRIX", "MC"))
    },
}
STRENGTH_HEADINGS = {
    "SHBG": {"c_kpa": "SHBG_PCOH", "phi_deg": "SHBG_PHI"},
    "TREG": {"c_kpa": "TREG_COH", "phi_deg": "TREG_PHI"},
    "TRIG": {"c_kpa": "TRIG_COH", "phi_deg": "TRIG_PHI", "cu_kpa": "TRIG_CU"},
    "TRIT": {"cu_kpa": "TRIT_CU"},
    "TRIX": {"cu_kpa": "TRIX_CU"},
}
DICTIONARY_UNITS = {"_m": "m", "_kpa": "kPa", "_m3": "Mg/m3", "_cm3": "Mg/m3"}
MOST_SAMPLE_LENGTH_M = 3.0


@dataclass
class Columns:
    """A group's columns by heading; one that it lacks is empty."""

    group: Group
    sheet: Sheet

    def _heading(self, *names: str, column: str = "") -> Heading | None:
        # AGS3 marks a heading that is not in its dictionary with a question mark.
        headings = [each.lstrip("?") for each in self.group.headings]
        index = next((headings.index(name) for name in names if name in headings), None)
        if index is None or index >= len(self.sheet.grid.columns):
            return None
        standard = next((unit for ending, unit in DICTIONARY_UNITS.items() if column.endswith(ending)), None)
        return Heading(index, names[:1], column, self.group.units[index] or standard)

    def texts(self, *names: str) -> pd.Series:
        return pd.Series(self.sheet.texts(self._heading(*names)), dtype="str")

    def numbers(self, name: str, column: str) -> pd.Series:
        heading = self._heading(name, column=column)
        if heading is None or self.texts(name).isna().all():
            return pd.Series(np.nan, range(len(self.sheet.grid)))
        self.sheet.record([heading], column)
        return pd.Series(self.sheet.numbers(heading)[0])


def _read(text: str, wanted: list[str], rule: FileRule, log: Log) -> dict[str, Columns]:
    return {
        name: Columns(group, Sheet("", grid_of(group.records, group.rows), rule, log))
        for name, group in read_groups(text, wanted, log).items()
        if group.records and group.headings
    }


def read_logs(text: str, rule: FileRule, log: Log) -> pd.DataFrame:
    groups = _read(text, ["GEOL", "ABBR"], rule, log)
    if "GEOL" not in groups:
        return pd.DataFrame()
    layers, legends = groups["GEOL"], {}
    if names := groups.get("ABBR"):
        is_legend = names.texts("ABBR_HDNG") == "GEOL_LEG"
        legends = dict(
            zip(names.texts("ABBR_CODE")[is_legend], names.texts("ABBR_DESC")[is_legend], strict=True)
        )
    code, legend, description = (layers.texts(f"GEOL_{name}") for name in ("GEOL", "LEG", "DESC"))
    named = (
        legend.map(legends).astype("str").fillna(description.map(soil_in, na_action="ignore").astype("str"))
    )
    if code.isna().any():
        log.info(
            "{count} layers have no geology code, and are named from their legend or description; "
            "rename or pool them under `soil_names` in project.yaml",
            count=code.isna().sum(),
        )
    frame = pd.DataFrame(
        {
            "borehole": layers.texts("LOCA_ID", "HOLE_ID"),
            "top_m": layers.numbers("GEOL_TOP", "top_m"),
            "bottom_m": layers.numbers("GEOL_BASE", "bottom_m"),
            "soil": code.fillna(named).fillna(legend),
            "code": legend,
            "description": description,
            "row": layers.group.rows,
        }
    )
    return sound_layers(_with_keys(frame, ["borehole"], log), log)


def _with_keys(frame: pd.DataFrame, keys: list[str], log: Log) -> pd.DataFrame:
    lacking = frame[keys].isna().any(axis=1)
    text = Text("the row has no hole or no depth, and was set aside; fill it in")
    log.add_rows("error", frame.row[lacking], text)
    return frame[~lacking]


def read_lab(text: str, rule: FileRule, log: Log) -> pd.DataFrame:
    groups = _read(text, [*PROPERTY_HEADINGS, *STRENGTH_HEADINGS], rule, log)
    remoulded, specimens = set[str](), set[str]()
    for name in {"TREG", "TRIG"} & groups.keys():
        rows, condition = _samples(groups[name], {}, log), groups[name].texts(f"{name}_COND")
        rows = rows[condition.str.contains(REMOULDED)[rows.index]]
        remoulded.update(rows["sample"])
        specimens.update(rows.specimen if name == "TRIG" else ())
    tests = {name: _tests(name, groups[name], specimens, log) for name in STRENGTH_HEADINGS if name in groups}
    if {"TRIG", "TRIX"} <= tests.keys():
        tests["TRIG"] = _with_stages(tests["TRIG"], tests.pop("TRIX"))
    measured = []
    for name in (name for name in PROPERTY_HEADINGS if name in groups):
        rows = _one_a_sample(_samples(groups[name], PROPERTY_HEADINGS[name], log), SAMPLE)
        measured.append(rows[~rows["sample"].isin(remoulded)] if name.startswith("TR") else rows)
    parts = [part for part in (*tests.values(), *measured) if len(part)]
    if not parts:
        return pd.DataFrame()
    rows = pd.concat(parts, ignore_index=True).reindex(
        columns=[*SAMPLE, "depth_m", "test", "stress", *RESULTS, "row"]
    )
    by_sample = rows.groupby(SAMPLE)
    rows[["depth_m", *PROPERTIES]] = by_sample[["depth_m", *PROPERTIES]].transform("first")
    is_first = ~rows.duplicated(SAMPLE)
    rows[PROPERTIES] = rows[PROPERTIES].where(is_first, axis=0)
    rows = rows[is_first | rows.test.notna()].sort_values(SAMPLE, kind="stable")
    return rows.drop(columns="top_m").assign(soil=None, code=None)


def _with_stages(summaries: pd.DataFrame, stages: pd.DataFrame) -> pd.DataFrame:
    """A summary's cu stands for its stages'; one that has none takes theirs."""
    for column in stages.columns.intersection(RESULTS).intersection(summaries.columns):
        is_summarised = stages["sample"].isin(summaries["sample"][summaries[column].notna()])
        stages = stages.assign(**{column: stages[column].mask(is_summarised)})
    stages = stages[stages.filter(RESULTS).notna().any(axis=1)]
    rows = pd.concat([summaries, stages])
    return rows.groupby([*SAMPLE, "test", "stress"], as_index=False, sort=False).first()


def _samples(columns: Columns, headings: dict[str, str], log: Log) -> pd.DataFrame:
    hole, top_m = columns.texts("LOCA_ID", "HOLE_ID"), columns.numbers("SAMP_TOP", "depth_m")
    specimen_m = columns.numbers("SPEC_DPTH", "depth_m")
    number = columns.texts("SAMP_REF").fillna(columns.texts("SAMP_ID"))
    reference = columns.texts("SAMP_TYPE").fillna("") + number.fillna("")
    specimen = [top_m.astype("str"), reference, columns.texts("SPEC_REF").fillna("")]
    frame = pd.DataFrame(
        {
            "borehole": hole,
            "top_m": top_m,
            "sample": (hole + " " + top_m.map("{:.2f}".format).astype("str") + " " + reference).str.strip(),
            "depth_m": specimen_m.where((specimen_m - top_m).between(0, MOST_SAMPLE_LENGTH_M), top_m),
            "specimen": hole.str.cat(specimen, sep=" "),
            "row": columns.group.rows,
        }
        | {column: columns.numbers(heading, column) for column, heading in headings.items()}
    )
    for column in ("depth_m", *headings):
        outside = ~within_range(frame[column].to_numpy(), frame.row, "lab", column, log)
        frame.loc[outside, STRENGTH if column in STRENGTH else column] = np.nan
    return _with_keys(frame, ["borehole", "depth_m"], log)


def _one_a_sample(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean of a sample's distinct results: a result is often repeated for each specimen or stage."""
    results = [column for column in RESULTS if column in rows]
    rows = rows.dropna(subset=results, how="all").drop_duplicates([*keys, *results])
    summary = dict.fromkeys(results, "mean") | {"depth_m": "first", "row": "first"}
    return rows.groupby(keys, as_index=False, sort=False).agg(summary).round(9)


def _tests(name: str, columns: Columns, remoulded: set[str], log: Log) -> pd.DataFrame:
    rows = _samples(columns, STRENGTH_HEADINGS[name], log)
    rows = apart_if_remoulded(rows, rows.specimen.isin(remoulded))
    kind = columns.texts(f"{name}_TYPE").fillna("").str.upper()[rows.index]
    has_line = rows.filter(STRENGTH).notna().any(axis=1)
    if name == "SHBG":
        is_quick = kind.str.contains("QUICK|UNDRAINED")
        test, is_effective = np.where(is_quick, "quick shear", "shear box"), ~is_quick
    else:
        is_effective = has_line & ((name == "TREG") | ~kind.str.match("U|Q"))
        effective = np.select(
            [kind.str.match("C[IA]?D"), kind.str.match("C[IA]?U")],
            ["CD", "CU effective"],
            "triaxial effective",
        )
        test = np.where(is_effective, effective, np.where(kind.str.match("C[IA]?U"), "CU", "UU"))
    tests = _one_a_sample(
        rows.assign(test=test, stress=np.where(is_effective, "effective", "total")),
        [*SAMPLE, "test", "stress"],
    )
    if name in ("SHBG", "TREG") and (empty := sorted(set(rows["sample"]) - set(tests["sample"]))):
        log.info(
            "{name} gives no peak c or phi for {names}; residual strengths are not read",
            name=name,
            names=listed(empty),
        )
    return tests
