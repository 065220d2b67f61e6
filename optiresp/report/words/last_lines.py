"""What a study says under its scores in the terminal, over all of its data sets."""

from collections.abc import Callable, Mapping

from optiresp.evaluation.significance import LEVEL
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.evidence import leak_notes
from optiresp.report.analysis.measures import listed
from optiresp.report.contents import Contents
from optiresp.report.tables.searches import best_trial_words
from optiresp.report.tables.sources import source_warning
from optiresp.report.words._clinical import (
    about_the_export,
    about_the_winner,
    uncalibrated_exports,
    what_steps_earned,
)
from optiresp.report.words.contrasts import reach
from optiresp.report.words.finding import _chosen, finding
from optiresp.report.words.harm import harm
from optiresp.report.words.omissions import failed_trials, left_out
from optiresp.study.record.results import Results

Parts = Mapping[str, Contents]  # by the name of the data


def meaning(contents: Contents, family: Contrasts | None) -> list[str]:
    """What was found, and how to read the verdicts; or, in a study that has none, its finding."""
    if family:
        shown, over = family.measure, " over all sets" * (family.unit == "data set")
        within = f"; equivalent means within {shown.gap_text(family.margin)}" * bool(family.margin)
        said = [f"Verdicts are on {shown.words}{over}, at the {LEVEL:.0%} level{within}."]
        open_ = [row.found for row in family.rows if row.found.verdict == "undecided"]
        if family.tests > 1 and any(each.low > 0 or each.high < 0 for each in open_):
            said.append(
                f"They are corrected for making {family.tests:,} comparisons and the intervals are "
                "not, so an interval can miss 0 and still be undecided."
            )
        return [_found(family), *said, *reach(family)]
    elsewhere = [] if contents.results.sets else harm(contents) + _about_sources(contents)
    elsewhere += _chosen(contents)
    elsewhere += about_the_winner(contents.clinic)
    return [sentence for sentence in finding(contents) if sentence not in elsewhere]


def _found(family: Contrasts) -> str:
    """One sentence, about the methods that have a row on the screen."""
    clauses, level = [], []
    for place, reference in enumerate(family.references):
        earlier = family.references[:place]
        rows = [r for r in family.against(reference) if not r.method.search_of]
        rows = [row for row in rows if row.method not in earlier]
        by_verdict = {
            verdict: [row.method.name for row in rows if row.found.verdict == verdict]
            for verdict in ("better", "worse")
        }
        for verdict, names in by_verdict.items():
            if names:
                verb = "are" if names[1:] else "is"
                clauses.append(f"{listed(names, most=3)} {verb} {verdict} than {reference.name}")
        level += [reference.name] * bool(rows and not any(by_verdict.values()))
    if level:
        clauses.append(f"no method is shown to be better or worse than {' or '.join(level)}")
    return f"Found: {'; '.join(clauses[:4]) or 'no difference'}."


def facts(results: Results, parts: Parts) -> list[str]:
    """What is said in full, and before any warning."""
    first = next(iter(parts.values()))
    stamps = dict.fromkeys(text for part in parts.values() for text in part.evidence.stamp)
    said = [text for text in stamps if "unfinished" not in text]
    if not all(each.complete for each in (results, *results.tested_on.values())):
        said.append(f"The study is unfinished: {len(results.runs):,} runs done.")
    said = [" ".join(said), *left_out(results), *filter(_is_omission, _notices(parts))]
    if results.sets:
        said += uncalibrated_exports({name: part.clinic for name, part in parts.items()})
    else:
        said += about_the_export(first.clinic) + what_steps_earned(first.clinic)
    said += failed_trials(results, proper=False)
    for name, other in results.tested_on.items():
        said += [f"{name}: {text}" for text in left_out(other) + failed_trials(other, proper=False)]
    if not (results.problems or first.evidence.classifier):
        said[:0] = best_trial_words(first.evidence)
    chosen = [] if results.sets else _chosen(first)
    return [text for text in chosen + said if text]


def warnings(results: Results, parts: Parts) -> list[str]:
    """The gravest first. The first sentence of each can stand for it."""
    notices = [n for n in _notices(parts) if not _is_omission(n) and "reduced budget" not in n]
    said = _by_part(parts, harm) + _by_part(parts, _about_sources) + notices
    said += _by_part(parts, lambda part: (part.results.data or {}).get("warnings", []))
    return leak_notes(results.methods) + said


def _notices(parts: Parts) -> list[str]:
    return list(dict.fromkeys(text for part in parts.values() for text in part.evidence.notices))


def _is_omission(notice: str) -> bool:
    return notice.startswith("Left out")


def _about_sources(part: Contents) -> list[str]:
    return source_warning(part.sources) if part.evidence.classifier and part.sources else []


def _by_part(parts: Parts, sentences: Callable[[Contents], list[str]]) -> list[str]:
    """Each sentence once, after the names of its data sets unless it is true of all."""
    whose: dict[str, list[str]] = {}
    for name, part in parts.items():
        for text in sentences(part):
            whose.setdefault(text, []).append(name)
    return [
        text if len(names) == len(parts) else f"{listed(names, most=3)}: {text}"
        for text, names in whose.items()
    ]
