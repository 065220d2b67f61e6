data: [iris, wine]
model: logistic
recipe: careful
weigh: columns
single: true
optimisers: [random]
evaluations: 6
validation: 2
folds: 2
methods: [{name: untuned}]
tracking: {enabled: false}
