"""The tables that go with WHO's notifications: country groups, population and testing."""

import pandas as pd

from tbdx_core.base.messages import Message, say
from tbdx_core.diagnosis.inputs.names import INCOME_GROUPS
from tbdx_core.tables.columns import named_columns
from tbdx_core.tables.sheet import Sheet


def read_countries(sheets: list[Sheet]) -> pd.DataFrame:
    """The low- and middle-income countries, by ISO3 code."""
    names = {"country": "name", "g_whoregion_2024": "region", "income_paper": "income"}
    texts = ("iso3", *names)
    what = say("a table of country groups")
    table = named_columns(sheets, what, (*texts, "g_hb_tb"), texts, ["g_hb_tb"])
    table = table.set_index("iso3").rename(columns=names).rename_axis("area").sort_index()
    table["high_burden"] = table.pop("g_hb_tb") == 1
    return table[table["income"].isin(INCOME_GROUPS)]


def read_population(sheets: list[Sheet]) -> pd.DataFrame:
    what = say("WHO's burden file")
    table = _by_country_and_year(sheets, what, ["e_pop_num"])
    return table.rename(columns={"e_pop_num": "population"})


def read_testing(sheets: list[Sheet]) -> pd.DataFrame:
    done, positive = "m_wrd_tests_performed", "m_wrd_tests_positive"
    what = say("WHO's laboratory file")
    table = _by_country_and_year(sheets, what, ["presumptive", done, positive])
    table[["presumptive", done]] = table[["presumptive", done]].where(lambda counts: counts > 0)
    return pd.DataFrame(
        {"evaluated": table["presumptive"], "rdt_positivity": table[positive] / table[done]}
    )


def _by_country_and_year(sheets: list[Sheet], what: Message, counts: list[str]) -> pd.DataFrame:
    table = named_columns(sheets, what, ("iso3", "year", *counts), ["iso3"], ["year", *counts])
    table = table.dropna(subset="year").astype({"year": int}).rename(columns={"iso3": "area"})
    return table.drop_duplicates(["area", "year"]).set_index(["area", "year"])
