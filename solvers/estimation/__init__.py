"""Mode estimation. `estimator` is the public face, and `plant` the model on its engine."""
