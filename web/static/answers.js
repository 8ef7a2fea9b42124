// Lets a student check a numerical answer before opening the solution.
