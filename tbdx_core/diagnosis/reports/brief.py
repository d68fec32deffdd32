"""The brief: one self-contained HTML file that prints on two A4 pages."""

from dataclasses import replace
from pathlib import Path

import jinja2
import pandas as pd
from markupsafe import Markup

from tbdx_core.base import language, locations
from tbdx_core.base.messages import Message, Number, Text, joined, say
from tbdx_core.diagnosis.analysis.estimates import Estimates, estimates
from tbdx_core.diagnosis.analysis.posterior import DrawsSource
from tbdx_core.diagnosis.analysis.sensitivity import prcc_table, tornado_table
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.analysis.tables import across_prevalence, comparison_table
from tbdx_core.diagnosis.inputs.dataset import Dataset
from tbdx_core.diagnosis.inputs.flags import Flag
from tbdx_core.diagnosis.model.priors import PARAMETERS
from tbdx_core.diagnosis.model.scenarios import PRESETS, TODAY, Levers
from tbdx_core.diagnosis.reports import key_messages, method_notes, sentences
from tbdx_core.diagnosis.reports.measures import FLOW_ENDS, colour, with_term, write, write_rows
from tbdx_core.diagnosis.reports.outside_checks import many_children
from tbdx_core.diagnosis.reports.two_answers import other_answer
from tbdx_core.diagnosis.store.learned import has_shared_fit
from tbdx_core.display.markup import cards_html, table_html
from tbdx_core.display.numbers import count, share, whole

_LEVELS_SHOWN = (0.05, 0.1, 0.15, 0.25, 0.35, 0.5)
_MEMBERS_SHOWN = 8  # as many as leave room for five scenarios of the user's own


def brief(settings: Settings, area: str, pins: tuple[Levers, ...] = ()) -> str:
    today, data = estimates(settings.today, area), settings.data
    measures = (*sentences.ERRORS, "fdr")
    levels = across_prevalence(settings, area, measures, _LEVELS_SHOWN)
    confirmed, clinical, hiv, rapid = data.inputs(area)
    evaluated = today.of(area, "evaluated")
    template = jinja2.Template(
        Path(__file__).with_name("brief.html.jinja").read_text(encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    return template.render(
        say=say,
        language=language.current(),
        style=Markup((locations.STATIC / "tbdx.css").read_text(encoding="utf-8")),
        name=data.label(area),
        year=data.year,
        answer=key_messages.answer(today, area),
        caveat=sentences.prevalence_caveat(settings),
        cautions=key_messages.cautions(today, area),
        other_answer=other_answer(settings, area) if has_shared_fit() else [],
        cards=cards_html(key_messages.headline_figures(today, area)),
        key_messages=_key_messages(settings, area, levels),
        evaluated=count(evaluated),
        with_tb=count(today.of(area, "with_tb")),
        flow=[
            {
                "label": label,
                "people": count(today.of(area, name)),
                "share": today.of(area, name).centre / evaluated.centre,
                "colour": colour(name),
            }
            for name, label in FLOW_ENDS.items()
        ],
        prevalence_table=_prevalence_table(levels, measures, area in data.groups),
        has_conflict=area not in data.groups
        and levels["flag"].str.contains(Flag.DATA_CONFLICT.value).any(),
        members_title=_members_title(data, area),
        members_table=_members_table(today, area, measures) if area in data.groups else "",
        scenario_table=_scenario_table(settings, area, pins),
        reported=say(
            "{confirmed} confirmed and {clinical} clinical pulmonary diagnoses; {hiv:.1%} "
            "HIV-positive; {rapid:.1%} had a rapid test. Source: {source}.",
            confirmed=whole(confirmed),
            clinical=whole(clinical),
            hiv=hiv,
            rapid=rapid,
            source=data.source_label,
        ),
        changed=joined(sentences.changed_assumptions(settings), "; "),
        priors=joined(
            (sentences.set_to(p, settings.priors[p.name]) for p in PARAMETERS.values()), "; "
        ),
        source=sentences.draws_source(today, area),
        is_shipped=today.sources(area) in ([DrawsSource.SHIPPED], [DrawsSource.LEARNED]),
        limits=method_notes.LIMITS,
        credit=joined(
            [method_notes.INDEPENDENT, say("Method: {citation}", citation=method_notes.PAPER)]
        ),
    )


def _key_messages(settings: Settings, area: str, levels: pd.DataFrame) -> list[Text]:
    today = estimates(settings.today, area)
    wrong = levels[levels["measure"] == "fdr"]
    lowest, *_, highest = write_rows(wrong)

    return [
        say(
            "Of all diagnoses, {wrong} are estimated to be wrong. Of those, {clinical} were made "
            "clinically, without a positive test.",
            wrong=share(today.of(area, "fdr")),
            clinical=share(today.of(area, "clinical_share_of_false_positives")),
        ),
        say(
            "Nobody knows what share of the people evaluated have TB. If it is {low:.0%}, {at_low} "
            "of diagnoses are wrong; if it is {high:.0%}, {at_high} are.",
            low=_LEVELS_SHOWN[0],
            at_low=lowest,
            high=_LEVELS_SHOWN[-1],
            at_high=highest,
        ),
        *filter(None, [many_children(settings.data, area)]),
        key_messages.what_matters_most(
            prcc_table(settings.today, area, ["false_positive"]),
            tornado_table(settings.today, area, "false_positive"),
        ),
        *(
            say(
                "{scenario} would mean {effects}.",
                scenario=PRESETS[name].label,
                effects=sentences.effects(_under(settings, PRESETS[name].levers, area), area),
            )
            for name in ("full-rdt", "reduced-clinical")
        ),
    ]


def _under(settings: Settings, levers: Levers, area: str) -> Estimates:
    return estimates(replace(settings, levers=levers), area)


def _members_title(data: Dataset, area: str) -> Message:
    if (members := len(data.members(area))) <= _MEMBERS_SHOWN:
        return data.wording(say("Each country"), say("Each area"))
    return say(
        "The {shown} of {so_many_areas} with the most wrong diagnoses",
        shown=_MEMBERS_SHOWN,
        so_many_areas=sentences.so_many(data, members),
    )


def _members_table(today: Estimates, group: str, measures: tuple[str, ...]) -> Markup:
    largest = comparison_table(today, group, "false_positive")["area"][:_MEMBERS_SHOWN]
    rows = [
        [
            joined(
                [
                    today.data.label(code),
                    *(
                        joined(["(", flag.label, ")"], "")
                        for flag in today.flags(code)
                        if flag.is_serious
                    ),
                ]
            ),
            *(write(today.of(code, name), name) for name in measures),
        ]
        for code in largest
    ]
    return table_html([say("Area"), *map(with_term, measures)], rows, say("Results by area"))


def _prevalence_table(levels: pd.DataFrame, measures: tuple[str, ...], is_group: bool) -> Markup:
    rows = []
    for level, part in levels.groupby("prevalence"):
        mark = "*" if not is_group and Flag.DATA_CONFLICT in part["flag"].iloc[0] else ""
        rows.append([joined([Number(level, ".0%"), mark], ""), *write_rows(part)])
    return table_html(
        [say("Prevalence"), *map(with_term, measures)], rows, say("Results across prevalence")
    )


def _scenario_table(settings: Settings, area: str, pins: tuple[Levers, ...]) -> Markup:
    scenarios = dict.fromkeys(
        (*(preset.levers for preset in PRESETS.values()), settings.levers, *pins)
    )
    rows = [
        [
            sentences.scenario_name(levers),
            *(
                count(_under(settings, levers, area).of(area, name, change=True), True)
                for name in sentences.ERRORS
            ),
        ]
        for levers in scenarios
        if levers != TODAY
    ]
    header = [say("Scenario"), say("Change in wrong diagnoses"), say("Change in missed cases")]
    return table_html(header, rows, say("Each scenario's change from today"))
