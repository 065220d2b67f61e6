data: {name: iris, limit: 60}
test_on: iris
model: logistic
optimisers: []
folds: 2
export: false
tracking: {enabled: false}
