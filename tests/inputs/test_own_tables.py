"""Ordinary tables must read like a clean one, and doubtful ones must get a message."""

import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tbdx_core import InputError
from tbdx_core.analysis.uploads import read_upload
from tbdx_core.flags import Flag
from tbdx_core.inputs import workbook as workbook_module
from tbdx_core.inputs.own.areas import borrowing
from tbdx_core.inputs.own.fields import field_named
from tbdx_core.inputs.own.periods import parse_period
from tbdx_core.inputs.table import read_sheets

CLEAN = {"Alto": (1200, 400, 0.1, 0.5), "Baixo": (68, 12, 0.0, 0.25)}
HEADER = "area,confirmed,clinical,hiv_positive,rapid_tested\n"


def read(content, **options):
    return read_upload(
        read_sheets(content.encode() if isinstance(content, str) else content), **options
    )


def inputs(content, year=None, **options):
    data = read(content, **options).dataset(year)
    return {code: data.inputs(code) for code in data.areas.index}


def workbook(*sheets, formats=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_the_five_samples_give_the_same_estimates(shared, tbdx):
    outputs = [tbdx("estimate", file).out for file in sorted((shared / "samples").iterdir())]
    assert (len(outputs), len(set(outputs))) == (5, 1)
    assert "Bélanga,Bélanga,false_positive" in outputs[0]


ORDINARY = {
    "spanish, dots for thousands": "Distrito;Año;Confirmados bacteriológicamente;Diagnosticados clínicamente;"
    "VIH positivos;Con prueba rápida\nAlto;2024;1.200;400;160;800\nBaixo;2024;68;12;0;20",
    "portuguese, tabs": "Município\tCasos confirmados\tSem confirmação\tHIV+\tTeste rápido molecular\n"
    "Alto\t1 200\t400\t160\t800\nBaixo\t68,0\t12,0\t\t20,0",
    "percentages": "District,Confirmed,Clinical,HIV positive (%),Xpert tested\nAlto,1200,400,10,50%\nBaixo,68,12,0,25 %",
    "new and relapse": "Facility,New confirmed,Relapse confirmed,New clinically diagnosed,Relapse clinically "
    "diagnosed,Extrapulmonary confirmed,Tested for HIV,HIV "
    "positive,RDT\nAlto,1100,100,390,10,9,999,160,800\nBaixo,68,,12,,9,50,0,20",
    "parts beside their total": "area,new confirmed,relapse confirmed,total confirmed,clinical,hiv,rdt\n"
    "Alto,1100,100,1200,400,160,800\nBaixo,60,8,68,12,0,20",
    "title, totals and footnotes": 'Report, 2024\n\n District ,Confirmed,Clinical,HIV,RDT\n Alto ,"1,200",400,160,800\n,,,,\n'
    'Baixo,68,12,-,20\nGrand total,"1,268",412,160,820\n\nSource: NTP, 2025, provisional',
    "three decimals": HEADER + "Alto,1200.000,400.000,160.000,800.000\nBaixo,68.000,12.000,,20.000",
    "an unlabelled total": HEADER + "Alto,1200,400,160,800\nBaixo,68,12,0,20\n,1268,412,160,820",
    "a province's row among its districts": "province,"
    + HEADER
    + "Sul,Sul,1268,412,160,820\nSul,Alto,1200,400,160,800\nSul,Baixo,68,12,0,20",
    "a year beside its halves": "period,"
    + HEADER
    + "2024S1,Alto,700,100,60,300\nJul to Dec 2024,Alto,500,300,100,500\n"
    "2024,Alto,1200,400,160,800\n2024,Baixo,68,12,0,20",
    "year and quarter apart": "Year,Quarter,"
    + HEADER
    + "2024,1,Alto,700,100,60,300\n2024,2,Alto,500,300,100,500\n2024,1,Baixo,68,12,0,20",
    "indicators as rows": "Data,Period,Organisation unit,Value\nConfirmed,202401,Alto,700\nConfirmed,February 2024,Alto,500\n"
    "Clinical,202401,Alto,400\nHIV positive,202401,Alto,160\nRapid "
    "test,202401,Alto,800\nDeaths,202401,Alto,3\nConfirmed,202401,Baixo,68\nClinical,202401,Baixo,12\nRapid test,202401,Baixo,20",
    "indicators as rows, periods as columns": "dataid,dataname,organisationunitname,Jan to Jun 2024,Jul to Dec 2024,Total\n"
    "x1,Confirmed,Alto,700,500,1200\nx2,Clinical,Alto,400,,400\nx3,HIV "
    "positive,Alto,60,100,160\nx4,Rapid "
    "test,Alto,800,,800\nx1,Confirmed,Baixo,60,8,68\nx2,Clinical,Baixo,,12,12\nx4,Rapid "
    "test,Baixo,20,,20",
    "periods in the headers": "Org unit,2024Q1 Confirmed,2024Q2 Confirmed,Clinical January 2024,HIV 2024Q1,RDT 2024Q1\n"
    "Alto,700,500,400,160,800\nBaixo,60,8,12,0,20".replace(
        "Clinical January 2024", "Clinical Jan to Mar 2024"
    ),
    "two header rows": workbook(
        [["Cover"]],
        [
            ["Table 1"],
            ["District", "2024Q1", None, None, None, "2024Q2", None],
            [None, "Confirmed", "Clinical", "HIV", "RDT", "Confirmed", "Clinical"],
            ["Alto", 700, 400, 160, 800, 500, None],
            ["Baixo", 60, 10, 0, 20, 8, 2],
        ],
    ),
    "merged headers and groups": workbook(
        [
            ["Region", "District", "Confirmed", None, "Clinical", "HIV", "RDT"],
            [None, None, "New", "Relapse"],
            ["Sul", "Alto", 1100, 100, 400, 160, 800],
            [None, "Baixo", 60, 8, 12, 0, 20],
        ]
    ),
    "excel dates and percentages": workbook(
        [
            ["Month", "District", "Confirmed", "Clinical", "HIV", "% RDT"],
            [datetime.date(2024, 1, 1), "Alto", 600, 200, 0.1, 0.5],
            [datetime.date(2024, 2, 1), "Alto", 600, 200, 0.1, 0.5],
            [datetime.date(2024, 1, 1), "Baixo", 68, 12, 0, 0.25],
        ],
        formats={f"{column}{row}": "0%" for column in "EF" for row in (2, 3, 4)},
    ),
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_table_reads_like_a_clean_one(content):
    assert inputs(content) == CLEAN


DOUBTFUL = {
    HEADER + "A,-5,1,0,0": "Row 2, column 'confirmed': -5 is negative",
    HEADER + "A,5,1.5,0,0": "Row 2, column 'clinical': 1.5 is not a whole number",
    HEADER + "A,1.046,68.0,0,0": "could be thousands or a fraction",
    HEADER + "A,n/a,5,0,0": "'n/a' is not a count",
    (HEADER + "Kotéré,5,1,0,0\nSéline").encode()
    + b"\xff,5,1,0,0": "Line 3 has a damaged character",
    "area;confirmed;clinical\nA;12,000;3,000": "12,000 could be thousands or 12",
    HEADER + "A,5,<5,0,0": "'<5' is not a number",
    HEADER + "A,5,1,7,0": "column 'hiv_positive': 7 HIV-positive is more than the 6 notified",
    HEADER + "A,5,1,120%,0": "120% is not between",
    HEADER + "A,5,1,0,0\na,6,1,0,0": "Row 3, column 'area': 'a' is already in row 2",
    HEADER
    + "A,5,1,0,0\nB,9,1,0,0\n,6,1,0,0\nC,1,1,0,0": "Row 4, column 'area': there are counts but no name",
    HEADER + "A,1,046,10,1,1": "Row 2 has more cells than the header",
    HEADER + '"A,5,1,0,0\nB,5,1,0,0\nC,5,1,0,0\n': "quotation mark",
    HEADER + "A,0,0,0,0": "no area with any diagnoses",
    "year," + HEADER + "2024Q1,A,5,1,0,0\n2024-02,A,5,1,0,0": "already in row 2",
    "year," + HEADER + "2023/24,A,5,1,0,0": "not a period within one year",
    "area,confirmed,clinical,notified\nA,5,3,7": "fewer than the 8",
    "area,confirmed,clinical,hiv %\nA,50,30,0.2": "could mean 0.2% or 20%",
    "area,confirmed,confirmed children,clinical\nA,5,1,3": "Several columns could hold confirmed",
    "area,confirmed,confirmed,clinical\nA,5,1,3": "2 columns have the header",
    "area,confirmed,other\nA,5,1": "No column was recognised as clinical",
    "id,district,age,sex,result\n1,A,34,F,pos": "list of patients",
    "district,confirmed,clinical\nA,yes,no\nA,no,yes": "list of patients",
    " \n": "empty",
    "just some words": "No table was found",
    b"%PDF-1.7 ...": "not a table",
    b"PK\x03\x04 torn off": "cannot be opened",
    workbook([HEADER.strip().split(","), ["A", 1.046, 1, 0, 0]]): "1.046 is not a whole number",
    workbook([HEADER.strip().split(","), ["A", "#REF!", 1, 0, 0]]): "'#ERROR' is not a number",
    workbook(
        [HEADER.strip().split(","), ["A", "=2+3", 1, 0, 0]]
    ): "'#UNCALCULATED' is not a number",
}


@pytest.mark.parametrize(("content", "message"), DOUBTFUL.items(), ids=DOUBTFUL.values())
def test_a_doubtful_table_gets_its_message(content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_all_problems_are_listed_at_once():
    with pytest.raises(InputError) as refusal:
        read(HEADER + "A,-5,x,0,0\nB,5,1,7,0\nC,1,1,0,0\nC,1,1,0,0")
    assert len(refusal.value.problems) == 4


def test_limits_are_named(monkeypatch):
    with pytest.raises(InputError, match="50 MB"):
        read(b" " * (50 * 2**20 + 1))
    with pytest.raises(InputError, match="20,000 areas"):
        read(HEADER + "".join(f"A{n},5,1,0,0\n" for n in range(20_001)))
    stray = openpyxl.Workbook()
    stray.active["XFD1048576"] = 1
    stray.save(content := io.BytesIO())
    with pytest.raises(InputError, match="stray cells"):
        read(content.getvalue())
    monkeypatch.setattr(workbook_module, "LARGEST_UNPACKED_MB", 1)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(content.getvalue())


def test_names_groups_years_and_notes():
    upload = read(
        "province,district,year,confirmed,clinical\nN,Centre,2023,5,1\nN,Centre,2024,500,100\n"
        "S,Centre,2024,7,\nS,S,2024,9,2\nS,Total Care Clinic,2024,30,4\nS,Empty,2024,,"
    )
    data = upload.dataset()
    assert data.areas.index.tolist() == ["Centre (N)", "Centre (S)", "S (S)", "Total Care Clinic"]
    assert (data.year, list(data.groups), list(data.left_out)) == (
        2024,
        ["ALL", "N", "S"],
        ["Empty"],
    )
    assert data.flags["Centre (S)"] == (Flag.SMALL, Flag.NO_HIV_DATA, Flag.NO_RDT_DATA)
    assert upload.dataset(2023).inputs("ALL")[:2] == (5, 1)
    assert "read as zero (row 4)" in " ".join(upload.notes)
    borrowed = borrowing(upload, "Kenya", 0.2, 0.6).dataset()
    assert (borrowed.inputs("Centre (N)"), borrowed.flags["Centre (N)"]) == (
        (500, 100, 0.2, 0.6),
        (Flag.BORROWED,),
    )


def test_a_retyped_apostrophe_makes_no_new_area_or_group():
    data = read(
        "period,orgunitlevel2,orgunitlevel3,organisationunitname,confirmed,clinical\n"
        "2024Q1,Nord,N'Dalo,N'Dalo,5,1\n2024Q2,Nord,N'Dalo,N’Dalo,6,2\n2024Q1,Nord,Alto,Alto,9,9"
    ).dataset()
    assert (data.members("Nord"), data.inputs("N'Dalo")[:2]) == (("N'Dalo", "Alto"), (11, 3))


def test_a_user_can_match_columns(tbdx, tmp_path):
    (file := tmp_path / "t.csv").write_text(
        "Report\nWilaya,B1,B2,C\nAlto,1100,100,400\nBaixo,68,,12\n"
    )
    assert tbdx("estimate", file).status == 2
    matches = [
        f"--column={pair}" for pair in ("area=wilaya", "confirmed=B1", "confirmed=B2", "clinical=C")
    ]
    table = tbdx("estimate", file, *matches, "--area", "alto").table.set_index("measure")
    assert table.at["true_positive", "mean"] + table.at["false_positive", "mean"] == pytest.approx(
        1600
    )
    assert "Unknown column 'B9'" in tbdx("estimate", file, "--column", "confirmed=B9").err


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Cas non confirmés", "clinical"),
        ("Diagnostic clinique", "clinical"),
        ("TPB+", "confirmed"),
        ("hivPositive", "hiv_positive"),
        ("Casos presuntivos", "evaluated"),
        ("População", "population"),
        ("Casos notificados (todas las formas)", "notified"),
        ("% confirmed", None),
        ("Xpert positive", None),
        ("HIV status known", None),
        ("HIV-positive on ART", None),
        ("Notification rate", None),
        ("Confirmed MDR-TB", None),
    ],
)
def test_headers(header, field):
    assert field_named(header) == field


@pytest.mark.parametrize(
    ("text", "months"),
    [
        *((text, range(1, 13)) for text in ("2024", "2024.0", "2 024", "2.024E+03", "Year 2024")),
        *(
            (text, [4, 5, 6])
            for text in (
                "2024Q2",
                "Q2 2024",
                "T2-2024",
                "2e trimestre 2024",
                "Apr to Jun 2024",
                "Abril - Junho 2024",
            )
        ),
        *(
            (text, [8])
            for text in ("202408", "2024-08", "08/2024", "août 2024", "Aug-24", "agosto de 2024")
        ),
        *((text, []) for text in ("2024-08-01", "01/08/2024", "1 Aug 2024", "2024W31")),
    ],
)
def test_periods(text, months):
    assert parse_period(text)[:2] == (2024, frozenset(months))


_NAMES = [
    "Côte d’Ivoire",
    "N'Dalo",
    "São Tomé",
    "A, B; C",
    'The "Old" Town',
    "NA",
    "=1+1",
    "<b>x</b>",
    "007",
    "Ñuñoa",
]
_SPELLINGS = {
    "plain": str,
    "commas": "{:,}".format,
    "dots": lambda n: f"{n:,}".replace(",", "."),
    "spaces": lambda n: f"{n:,}".replace(",", "\xa0"),
    "float": "{:.1f}".format,
    "both": "{:,.2f}".format,
    "continental": lambda n: f"{n:,.2f}".translate(str.maketrans(",.", ".,")),
}
_HEADERS = [
    ["area", "confirmed", "clinical"],
    ["DISTRICT ", "Bacteriologically Confirmed", "Clinically Diagnosed"],
    ["Aire de santé", "Confirmés", "Diagnostiqués cliniquement"],
]


@settings(max_examples=300)
@given(
    st.dictionaries(
        st.sampled_from(_NAMES),
        st.tuples(st.integers(2, 2_000_000), st.integers(0, 3000)),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from(_HEADERS),
    st.permutations(range(3)),
    st.sampled_from(list(_SPELLINGS)),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.lists(
        st.sampled_from([[], ["TB report, 2024"], ["", "", ""], ["Printed", "today"]]), max_size=3
    ),
)
def test_random_tables_in_random_dialects_read_back(
    areas, header, order, spelling, separator, encoding, newline, quoting, above
):
    assume(any(count % 1000 for counts in areas.values() for count in counts))  # else doubtful
    rows = [header, *([name, *map(_SPELLINGS[spelling], counts)] for name, counts in areas.items())]
    text = io.StringIO(newline="")
    writer = csv.writer(text, delimiter=separator, lineterminator=newline, quoting=quoting)
    writer.writerows([*above, *([row[column] for column in order] for row in rows)])
    assert {
        name: found[:2] for name, found in inputs(text.getvalue().encode(encoding)).items()
    } == areas


@settings(max_examples=300)
@given(st.sampled_from([t for t in ORDINARY.values() if isinstance(t, str)]), st.data())
def test_no_corruption_of_a_table_crashes_the_reader(text, data):
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(
        st.sampled_from(["", ",", "\n", '"', "\x00", "total", "2024", "%", "-", "1e999"])
    )
    try:
        upload = read(text[:start] + junk + text[start + data.draw(st.integers(0, 30)) :])
    except InputError as error:
        assert str(error)
    else:
        assert (
            upload.dataset()
            .areas[["confirmed", "clinical", "hiv_share", "rdt_share"]]
            .ge(0)
            .all(axis=None)
        )


def test_a_fault_late_in_a_file_is_raised_every_time():
    rows = "".join(f"A{n},5,1,0,0\n" for n in range(3000))
    sheets = read_sheets(f'{HEADER}{rows}"B,5,1,0,0\nC,5,1,0,0\nD,5,1,0,0\n'.encode())
    for _ in range(2):
        with pytest.raises(InputError, match="Row 3002 opens a quotation mark"):
            read_upload(sheets)
