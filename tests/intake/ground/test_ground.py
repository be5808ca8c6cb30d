import pytest

from tests.intake.files import lines, messages, read, read_many, workbook

LOG, STRENGTH = "borehole,top_m,bottom_m,soil", "test,c_kpa,phi_deg"
AGS4 = """"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP"
"DATA","BH1","1.0","a stray "quote","and more"

"GROUP","ABBR"
"HEADING","ABBR_HDNG","ABBR_CODE","ABBR_DESC"
"DATA","GEOL_LEG","102","MADE GROUND"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC","GEOL_LEG","GEOL_GEOL"
"UNIT","","m","m","","",""
"DATA","BH1","0.00","1.00","Rubble with a 6"" pipe,
and ash","102",""
"DATA","BH1","1.00","4.00","Soft sandy CLAY","",""
"DATA","BH1","4.00","9.00","Stiff CLAY","201","LC"

"GROUP","TREG"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","TREG_TYPE","TREG_COH","TREG_PHI"
"UNIT","","m","","","MPa","deg"
"DATA","BH1","5.00","1","CUM","0.005","24"
"DATA","BH1","5.00","1","CUM","0.005","24"

"GROUP","TRIT"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","TRIT_CU","TRIT_BDEN"
"UNIT","","m","","kPa","Mg/m3"
"DATA","BH1","5.00","1","80","2.00"

"GROUP","LLPL"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","LLPL_LL","LLPL_PL"
"UNIT","","m","","%","%"
"DATA","BH1","2.00","2","30","NP"
"""
AGS3 = """"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE",
"*GEOL_DESC","*?GEOL_GEOL"
"<UNITS>","m","m","",""
"BH1","0.0","3.0","Firm brown CL",""
"<CONT>","","","AY with gravel",""

"**TRIG"
"*HOLE_ID","*SAMP_TOP","*TRIG_TYPE","*TRIG_CU","*TRIG_COH","*TRIG_PHI"
"<UNITS>","m","","kN/m2","kN/m2","deg"
"BH1","1.0","CD","","4","27"
"BH1","2.0","UU","55","",""
"""


@pytest.mark.parametrize(
    "content",
    [
        "钻孔编号,层底深度(m),土层名称| B1,2,FILL| ,5,CLAY",
        "Hole,Depth (cm),Soil| B1,0-200,FILL| B1,200~500,CLAY",
        "Hole,Depth,Thickness,Soil| B1,0,2,FILL| B1,2,3,CLAY",
        "Hole,Ground level,Base level,Soil| B1,10,8,FILL| B1,,5,CLAY",
        "Borehole: B1| From,To,Description| 2,5,Soft sandy CLAY| 0,2,Loose FILL",
    ],
)
def test_logs(content):
    assert lines(read("boreholes", content)[0], LOG) == "B1,0,2,FILL| B1,2,5,CLAY"


@pytest.mark.parametrize("bottom", ["", "x"])
def test_a_layer_without_its_bottom_leaves_a_gap_and_is_not_absorbed(bottom):
    rows, findings = read("boreholes", f"Hole,Base,Soil| B1,2,fill| ,{bottom},peat| ,9,sand| ,12,rock")
    assert list(rows.soil) == ["fill", "rock"] and "gap from 2 to 9" in messages(findings, "error")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "土样编号,直剪快剪,,固结快剪,,三轴CU,,,| ,c,φ,c,φ,c,φ,c',φ'| 1,10,5,15,12,18,16,3,30",
            "quick shear,10,5| consolidated quick shear,15,12| CU,18,16| CU effective,3,30",
        ),
        ("Sample,c,c',phi,phi'| 1,10,2,15,30", ",10,15| effective,2,30"),
        ("Sample,Peak,,Residual,| ,c,phi,c,phi| 1,10,30,0,15", ",10,30"),
        ("Sample,Cohesion (MPa),Friction angle,Cc,Cs| 1,0.02,15,0.3,0.02| Mean,0.02,15,,", ",20,15"),
        ("sample,test,stress,c,phi| 1,cu,total,10,15| 1,CU,effective,2,30", "CU,10,15| CU effective,2,30"),
        ("编号,黏聚,内摩| ,力,擦角| ,kPa,度| 1,10,15", ",10,15"),
    ],
)
def test_strengths_stay_apart_by_test(content, expected):
    assert lines(read("lab", content)[0], STRENGTH) == expected


def test_a_merged_depth_heading_and_two_liquid_limits():
    sheet = [["土样编号", "取样深度(m)", None, "液限(76g)", "液限(100g)"], ["1", 2.0, 2.4, 35, 41]]
    rows, findings = read("lab", workbook({"a": sheet}, ["B1:C1"]))
    assert lines(rows, "depth_m,liquid_limit_pct") == "2.2,35"
    assert "the first is used" in messages(findings, "warning")


def test_an_impossible_angle_takes_its_cohesion_with_it():
    rows, findings = read("lab", "sample,c_kpa,phi_deg,w| 1,10,95,30")
    assert lines(rows, "c_kpa,phi_deg,water_content_pct") == ",,30"
    assert [(finding.row, finding.column) for finding in findings] == [(2, "phi_deg")]


@pytest.mark.parametrize("cells", ["density| 1,2", "ρ| 1,2000", "γ| 1,19.6133", "重度(kN/m³)| 1,19.6133"])
def test_density_becomes_unit_weight(cells):
    assert lines(read("lab", f"sample,{cells}")[0], "unit_weight_kn_m3") == "19.6133"


@pytest.mark.parametrize("content", ["sample,c,phi| 1,0.02,15", "sample,w (%),wl| 1,0.28,40"])
def test_results_too_small_for_their_unit_are_refused(content):
    rows, findings = read("lab", content)
    assert not rows.c_kpa.count() + rows.water_content_pct.count()
    assert "`units:" in messages(findings, "error")


def test_a_sample_in_two_files_counts_once_and_namesakes_do_not_merge():
    head = "sample,borehole,depth_m,c_kpa,phi_deg| "
    files = {
        "a.csv": head + "1,B1,2,10,20| 2,B1,3,11,21",
        "b revised.csv": head + "1,B1,2,12,22| 2,B2,3,11,21",
    }
    rows, findings = read_many("lab", files)
    assert lines(rows, "borehole,c_kpa") == "B1,11| B1,12| B2,11"
    assert "conflicts with b revised.csv" in messages(findings, "warning")


def test_ags4():
    rows, findings = read("boreholes", AGS4, "a.ags")
    assert lines(rows, LOG) == "BH1,0,1,MADE GROUND| BH1,1,4,CLAY| BH1,4,9,LC"
    assert rows.description[0] == 'Rubble with a 6" pipe, and ash' and not messages(findings, "error")
    rows, findings = read("lab", AGS4, "a.ags")
    assert lines(rows, f"soil,{STRENGTH},cu_kpa,unit_weight_kn_m3,liquid_limit_pct") == (
        "CLAY,,,,,,30| LC,CU effective,5,24,,19.6133,| LC,UU,,,80,,"
    )
    assert not findings


def test_a_short_row_in_a_used_ags_group_is_set_aside():
    rows, findings = read("boreholes", AGS4.replace('"9.00",', ""), "a.ags")
    assert len(rows) == 2 and "row 15" in messages(findings, "error")


def test_ags3():
    assert (
        lines(read("boreholes", AGS3, "a.ags")[0], "soil,description") == "CLAY,Firm brown CLAY with gravel"
    )
    assert lines(read("lab", AGS3, "a.ags")[0], f"{STRENGTH},cu_kpa") == "CD,4,27,| UU,,,55"


def test_scores_by_part_and_bad_ones():
    content = "专家,事件,经济损失,工期延误,人员伤亡| Max,坑底隆起,1,2,3| Max,flood,1,2,3| Max,uplift,1,2,9"
    rows, findings = read("expert_scores", content)
    assert lines(rows, "expert,event,economic,delay,casualty") == "Max,heave,1,2,3"
    assert [finding.row for finding in findings] == [3, 4]
