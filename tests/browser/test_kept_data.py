"""Own data outlive the tab, for their owner alone, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.dashboard import THROUGH_A_PROXY, Server

TABLE = "district,confirmed,clinical\nVelmora,680,312\nTarsu,514,74\nOkwendi,178,203\n"


@pytest.fixture
def table(tmp_path_factory):
    (file := tmp_path_factory.mktemp("upload") / "districts.csv").write_text(TABLE)
    return file


def bring(visitor, table):
    visitor.upload("A CSV or Excel", table).click("Use these data")
    expect(visitor.headline).to_contain_text("In 3 areas")
    return visitor


def files_naming_a_district(folder):
    return [f.name for f in folder.rglob("*") if f.is_file() and b"Velmora" in f.read_bytes()]


@pytest.mark.slow
def test_districts_outlive_a_reload_and_a_restart_for_their_owner_alone(visit, table, tmp_path):
    with Server(tmp_path) as server:
        owner = bring(visit("your_data", server), table)
        figures = owner.choose("Area", "Tarsu").nudge("Prevalence among", -2).figures()
        link = owner.page.url
        expect(owner.open(link).headline).to_contain_text("In Tarsu")
        assert owner.figures() == figures

        owner.page.goto("about:blank")
        server.restart()
        expect(owner.open("").headline).to_contain_text("In Tarsu")

        other = visit(link, server, **THROUGH_A_PROXY)
        expect(other.main.get_by_role("alert")).to_contain_text("links never carry")
        expect(other.headline).to_contain_text("In 111 countries")

        assert files_naming_a_district(tmp_path) == ["analysis.tbdx"]
        owner.go_to("Your data").click("Forget my data")
        expect(owner.main).not_to_contain_text("Forget my data")
        assert not files_naming_a_district(tmp_path)
        expect(owner.open(link).headline).to_contain_text("In 111 countries")


@pytest.mark.slow
def test_on_a_shared_server_they_are_kept_in_memory_and_give_way_to_whos(visit, table, server):
    owner = bring(visit("your_data", **THROUGH_A_PROXY), table)
    owner.page = owner.context.new_page()
    expect(owner.open("").headline).to_contain_text("In 3 areas")
    expect(visit("", **THROUGH_A_PROXY).headline).to_contain_text("In 111 countries")
    assert not files_naming_a_district(server.folder)

    expect(owner.open("country?area=KEN").headline).to_contain_text("Kenya")
    owner.open("").click("Back to WHO's data")
    expect(owner.open("").headline).to_contain_text("In 111 countries")
    owner.go_to("Your data").click("Return to my data")
    expect(owner.go_to("Overview").headline).to_contain_text("In 3 areas")
