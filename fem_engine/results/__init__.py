"""What is read off a solution: values, integrals, fluxes, errors and pictures."""
