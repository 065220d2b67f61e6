"""Reading a report's tables and figures, without the cost of writing them."""

from optiresp.report.contents import Contents
from optiresp.report.figures.chart import chart_style
from optiresp.report.figures.gallery import charts

HOSTILE = ("<script>alert(1)</script>", "=1+1", "a_b & 5%")


def table(results, name):
    return {table.name: table for table in Contents(results).tables()}[name]


def cells(table):
    """By a row's labels, then by heading."""
    return {
        (tuple(row[: table.stubs]) if table.stubs > 1 else row[0]): dict(
            zip(table.header, row, strict=True)
        )
        for row in table.rows
    }


def figures(results):
    with chart_style():
        return {chart.name: chart for chart, _ in charts(Contents(results))}


def by_fold(results, method, function):
    """function(predictions) for each of the method's folds."""
    own = results.predictions[results.predictions.method == method]
    return [function(fold) for _, fold in own.groupby(["repeat", "fold"])]


def accuracy(fold):
    return (fold.label == fold.predicted).mean()
