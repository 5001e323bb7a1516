Stratimikos:
  Linear Solver Type: Belos  # comment
  Types: {Belos: {Tolerance: 1e-8, Steps: 10, Reuse: true}}
  Sizes: [1, 2]
  Text: "a b"
