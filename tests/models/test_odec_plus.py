import numpy as np

from optiresp.models import get_model

LABELS = np.arange(60) % 2
ROWS = np.random.default_rng(0).normal(size=(60, 8)) + LABELS[:, None]


def test_at_its_defaults_it_is_the_untuned_ensemble():
    plus, plain = (get_model(name).build().fit(ROWS, LABELS) for name in ("odec-plus", "ensemble"))
    np.testing.assert_array_equal(plus.predict_proba(ROWS), plain.predict_proba(ROWS))


def test_each_member_learns_at_its_own_rate():
    model = get_model("odec-plus").build(lstm_rate=0.01, dnn_rate=0.02, rbf_rate=0.03)
    rates = {
        name: member.learning_rate for name, member in model.fit(ROWS, LABELS).members_.items()
    }
    assert rates == {"lstm": 0.01, "dnn": 0.02, "rbf": 0.03}
