"""Opens the estimators that earlier releases saved."""
