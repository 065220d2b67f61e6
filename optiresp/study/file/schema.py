"""The keys of a study file, their types and their defaults."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from optiresp._support.budgets import read_budget, written
from optiresp.study._method_parts import POOLS, SHORTCUTS
from optiresp.study.file._values import (
    DataSet,
    Direction,
    Listed,
    OptionalMetric,
    OptionalPart,
    Part,
    Seconds,
    Whole,
    Words,
    as_list,
    blank_as,
    data_sets,
    lower,
    named_figures,
    number,
    one_of,
    one_or_many,
    part_reference,
    share_or_folds,
)
from optiresp.study.file.views import FigureSpec, TableSpec

MAX_EVALUATIONS = 100_000_000
CLASSIFIER_KEYS = (
    *("data", "features", "model", "sounds", "columns", "select", "smote", "metric", "fitness"),
    *("weigh", "subset", "column_cost", "single", "test_on", "tasks", "cutoffs", "context"),
    *("recipe", "revised_space", "keep_defaults", "diverse", "tune_by"),
    *("audio", "blend", "leave_one_out", "screen", "unit", "pool", "covariates", "subgroups"),
    *("validation", "ensemble", "calibrate", "threshold", "train_share", "split", "shortcuts"),
)


_AMOUNT = {"type": ["number", "null"], "minimum": 0}
_AUDIO = {
    "type": "object",
    "properties": {
        "low": _AMOUNT,
        "high": _AMOUNT,
        "seconds": _AMOUNT,
        "zoom": {"type": "boolean"},
    },
    "additionalProperties": False,
}


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class MethodSettings(Strict):
    """The keys that stand at the top of a study, and that any entry of `methods` may override."""

    tasks: Annotated[
        list[Annotated[str, BeforeValidator(lower)]], Listed, one_or_many({"type": "string"})
    ] = []
    """Tasks of the data to run in turn, each as a set. In a method, the only ones that it runs."""
    audio: Annotated[dict[str, Any], blank_as(dict), WithJsonSchema(_AUDIO)] = {}
    """Done to each clip first: a band from `low` to `high` Hz, the most `seconds`, and `zoom`."""
    features: Annotated[list[Part], Listed, one_or_many(part_reference("features"))] = []
    """A feature set, or several to join side by side."""
    sounds: Words = []
    """The sounds of each item to use, joined. By default, all that the data has."""
    columns: Words = []
    """Patterns such as mfcc_*, for the columns to keep."""
    covariates: Words = []
    """Columns of the data's sheet, such as Age, as inputs. Adds the method covariates-alone."""
    select: Annotated[Whole, Field(ge=1)] | None = None
    """Keep this many columns, by their ANOVA F on the training rows."""
    weigh: Annotated[
        Literal["none", "families", "columns"],
        one_of("none", "families", "columns", false="none", family="families", column="columns"),
    ] = "none"
    """The search also tunes a weight for each family of features, or for each column."""
    subset: bool = False
    """The search also switches columns on and off; with `weigh: families`, whole families."""
    column_cost: Annotated[float, BeforeValidator(number), Field(ge=0, allow_inf_nan=False)] = 0.05
    """With `metric: [auc, columns]` and an optimiser of one objective, what all columns cost."""
    smote: bool = False
    """Oversample the rare classes of the training rows."""
    model: Annotated[OptionalPart, WithJsonSchema(part_reference("model"))] = None
    """The classifier, with any settings to hold fixed."""
    space: Annotated[Any, WithJsonSchema(part_reference("space"))] = "default"
    """The variables to tune: `default`, a mapping, or `[default, mapping]` for both."""
    revised_space: bool = False
    """`default` stands for a better space, if there is one: for svm and gradient-boosting."""

    recipe: Annotated[
        Literal["none", "careful", "autotune"], one_of("none", "careful", "autotune", false="none")
    ] = "none"
    """`careful` sets the keys of the search and its winner; `autotune`, the space too."""
    evaluations: Annotated[
        Whole,
        Field(ge=1, le=MAX_EVALUATIONS),
        WrapValidator(read_budget),
        PlainSerializer(written),
        WithJsonSchema({"type": ["integer", "string", "object"], "minimum": 1}),
    ] = 100
    """The exact budget of each search. With `problems`, it may be such as 10000 * dimension."""
    population: Annotated[Whole, Field(ge=1, le=10_000)] = 10
    """The number of agents of a population optimiser."""
    start: Annotated[list[dict[str, Any]], Listed] = []
    """Settings to try first."""
    keep_defaults: bool = False
    """Try the model's own settings first, and leave them only as far as the evidence goes."""
    constraints: Words = []
    """Comparisons such as a + b <= 10, or functions (file.py:name) that return 0 or less if met."""
    patience: Annotated[Whole, Field(ge=1)] | None = None
    """End a search after this many trials with no improvement."""
    time_limit: Seconds | None = None
    """End a search once its trials have taken this many seconds in all."""
    trial_timeout: Seconds | None = None
    """Stop a trial after this many seconds, and go on."""
    pruner: Annotated[OptionalPart, WithJsonSchema(part_reference("pruner"))] = None
    """One of Optuna's pruners, to drop poor trials between inner folds or epochs."""

    metric: Annotated[
        list[Annotated[str, BeforeValidator(lower)]],
        Listed,
        Field(min_length=1),
        one_or_many(part_reference("metric")),
    ] = ["accuracy"]
    """What the search improves. A list, which may hold `columns`, gives several objectives."""
    tune_by: OptionalMetric = None
    """A metric for the search alone. Methods are then still compared by `metric`."""
    fitness: Annotated[Literal["complement", "inverse"], one_of("complement", "inverse")] = (
        "complement"
    )
    """The search minimises 1 - metric (complement) or 1 / metric (inverse)."""
    validation: Annotated[float, BeforeValidator(share_or_folds)] = 0.2
    """Below 1, the share of each training part that scores candidates; from 2, inner folds."""
    leave_one_out: bool = False
    """Ridge models predict each subject from all the others, with one fit. Needs inner folds."""
    screen: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Hear each new front end on this share of the data first, and drop it if it does poorly."""
    blend: bool = False
    """The winner is a weighted blend of trials, chosen from their validation predictions."""
    ensemble: Annotated[Whole, Field(ge=1, le=1000)] = 1
    """Refit this many of the best trials, and average their probabilities."""
    diverse: bool = False
    """The ensemble takes the best trial of each stretch of the search, unless it is far behind."""
    single: bool = False
    """With `ensemble`, also score each search's one best trial, as the method NAME-single."""
    pool: Annotated[str, one_of("auto", *POOLS), WithJsonSchema({"enum": ["auto", *POOLS]})] = (
        "auto"
    )
    """With `unit: subject`, how a subject's probabilities become one. `auto` tries each rule."""
    calibrate: bool = False
    """Calibrate the probabilities on the validation rows."""
    threshold: OptionalMetric = None
    """For two classes, the metric by which a threshold is chosen, such as sensitivity_at_90."""
    cutoffs: OptionalMetric = None
    """For any number of classes, the metric by which each gets a cut-off on the validation rows."""
    context: bool = False
    """An excerpt's probabilities also draw on those of its recording's other excerpts."""
    folds: Annotated[Whole, Field(ge=1, le=10_000)] = 5
    """The number of outer folds."""
    train_share: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Make each fold a random split that trains on this share."""
    split: Annotated[
        Literal["folds", "sources", "official", "official-strict"],
        one_of("folds", "sources", "official", "official-strict", source="sources"),
    ] = "folds"
    """Test on each source in turn, or by the data's own split; strict drops subjects on both."""
    shortcuts: Annotated[
        list[Annotated[str, one_of(*SHORTCUTS)]], Listed, one_or_many({"enum": list(SHORTCUTS)})
    ] = []
    """Leaky protocols to turn on. Their numbers are labelled wherever they appear."""


class MethodEntry(MethodSettings):
    """One method, or with `each`, one for every combination of some values."""

    name: str | None = None
    """The method's name; {axis} stands for a label from `each`."""
    group: str = "methods"
    """A name by which tables and figures pick these methods."""
    optimiser: Annotated[OptionalPart, WithJsonSchema(part_reference("optimiser"))] = None
    """The optimiser that tunes this method. Without one it is fitted as it stands."""
    each: dict[str, Any] = {}
    """Keys (dotted, for a part's settings), each with a list of values or a mapping by label."""
    quick: bool = True
    """False leaves this entry out of a --quick run."""
    optional: bool = False
    """Leave this entry out if the data is a table, or its pretrained weights cannot be had."""


class Tracking(Strict):
    enabled: bool = True
    """Log to MLflow."""
    experiment: str | None = None
    """The MLflow experiment; by default, the study's name."""
    trial_runs: bool = False
    """Also make an MLflow run of every trial."""


class Study(MethodSettings):
    """An optiresp study."""

    name: str = ""
    """The study's name, and that of its result folder. By default, the file's."""
    description: Annotated[str, blank_as(str)] = ""
    """One line on what the study is for."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """Every split, search and fit follows from this."""
    data: Annotated[
        dict[str, Any] | list[dict[str, Any]] | None,
        BeforeValidator(data_sets),
        one_or_many(part_reference("data")),
    ] = None
    """A named set, a path relative to this file, or a mapping with options; or a list of these."""
    test_on: Annotated[list[DataSet], Listed, one_or_many(part_reference("data"))] = []
    """Other data, given as `data` is. Every method is tuned on all of `data`, and scored on it."""
    unit: Annotated[
        Literal["item", "subject"], one_of("item", "subject", recording="item", patient="subject")
    ] = "item"
    """What gets one verdict, in tuning, scores and predictions: each item, or each subject."""
    subgroups: Words = []
    """Columns of the data's sheet, such as Sex, within whose values the report gives scores."""
    optimisers: Annotated[list[Part], Listed, one_or_many(part_reference("optimiser"))] = []
    """The optimisers to compare, each a method. A mapping may give settings and a `label`."""
    repeats: Annotated[Whole, Field(ge=1, le=100_000)] = 1
    """How many times everything is run, with other splits and seeds."""
    against: Words = []
    """The methods that the others are set against. By default, `untuned` and `random`, if there."""
    margin: Annotated[float, BeforeValidator(number), Field(ge=0, allow_inf_nan=False)] | None = (
        None
    )
    """A difference smaller than this does not matter. In the metric's units, such as 0.02."""
    methods: Annotated[list[MethodEntry], BeforeValidator(lambda value: value or [])] = []
    """Further methods, scored on the same splits."""

    objective: str | None = None
    """Your own function (file.py:name), called with one dict, in place of data and a model."""
    direction: Annotated[
        list[Direction],
        Listed,
        Field(min_length=1),
        one_or_many({"enum": ["minimise", "maximise", "minimize", "maximize"]}),
    ] = ["minimise"]
    """Which way the objective improves; a list if it returns several numbers."""
    problems: Annotated[list[Part], Listed, one_or_many(part_reference("problems"))] = []
    """Benchmark suites, in place of data and a model."""

    tables: Annotated[list[TableSpec], blank_as(list)] = []
    """The tables to write, in place of the usual ones."""
    figures: Annotated[list[FigureSpec], BeforeValidator(named_figures)] = []
    """Further figures to draw. A kind alone, such as occlusion, stands for one of that name."""
    export: Annotated[bool | str, Field(union_mode="left_to_right")] = True
    """Refit the winning method, or the one named here, on all the data and save it in model/."""
    tracking: Annotated[Tracking, blank_as(dict)] = Tracking()
    quick: Annotated[dict[str, Any], blank_as(dict)] = {}
    """What --quick changes: dotted keys and their values."""

    @model_validator(mode="after")
    def _a_set_for_each_task(self) -> Self:
        """Data that names its `task` keeps to that one."""
        if self.tasks and self.data:
            sets = [
                entry | {"task": task}
                for entry in as_list(self.data)
                for task in ([entry["task"]] if entry.get("task") else dict.fromkeys(self.tasks))
            ]
            self.data = sets if sets[1:] else sets[0]
        return self
