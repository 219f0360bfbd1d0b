"""The comparison table, and the files that could not be scored."""

from collections.abc import Sequence

from htkseg.evaluate.analysis import Analysis
from htkseg.evaluate.page.drawing import keyed
from htkseg.evaluate.page.markup import counted, escaped
from htkseg.evaluate.scores import Score


def score_table(analysis: Analysis) -> str:
    scores = analysis.scores
    limits = list(scores[0].within)
    names = [*(f"{limit:g} ms" for limit in limits), "Mean", "Mean abs.", "RMS", "SD"]
    head = (
        '<tr><th class="name" rowspan="2">System</th>'
        + (f'<th colspan="{len(limits)}">Points within (%)</th>' if limits else "")
        + '<th colspan="4">Error (ms)</th><th rowspan="2">Missed<br>points</th>'
        + '<th rowspan="2">Missing<br>files</th>'
        + '<th rowspan="2">Points with<br>another label</th></tr>'
        + f"<tr>{''.join(f'<th>{name}</th>' for name in names)}</tr>"
    )
    rows = []
    for index, score in enumerate(scores):
        cells = [f'<th scope="row">{keyed(index, score.system)}</th>']
        for limit, share in score.within.items():
            is_best = len(scores) > 1 and share == max(each.within[limit] for each in scores)
            cells.append(_cell(f"{share:.1f}", "best" if is_best else ""))
        for error in (score.bias_ms, score.mae_ms, score.rms_ms, score.sd_ms):
            cells.append(_cell("–" if error is None else f"{error:z.1f}"))
        relabelled = sum(p.partner not in (None, p.label) for p in analysis.points[index])
        for number in (score.missed, len(score.missing_files), relabelled):
            cells.append(_cell(f"{number:,}", "lacking" if number else ""))
        rows.append(f"<tr>{''.join(cells)}</tr>")
    table = f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<div class="scroll">{table}</div>'


def lacking_files(scores: Sequence[Score]) -> str:
    lists = [_folded(f"{s.system} has no labels for", s.missing_files, "recording") for s in scores]
    problems = list(dict.fromkeys(problem for score in scores for problem in score.problems))
    return "".join([*lists, _folded("Could not read", problems, "file")])


def _cell(text: str, kind: str = "") -> str:
    return f'<td class="{kind}">{text}</td>' if kind else f"<td>{text}</td>"


def _folded(opening: str, items: Sequence[str], noun: str) -> str:
    if not items:
        return ""
    summary = f"<summary>{escaped(opening)} {counted(len(items), noun)}</summary>"
    listed = "".join(f"<li>{escaped(item)}</li>" for item in items)
    return f'<details class="warning">{summary}<ul>{listed}</ul></details>'
