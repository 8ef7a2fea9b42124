"""The careful and the quick: argument checks, Riccati solvers and filters. All is private."""
