"""Reference cells, quadrature, and elements made of a polynomial space and its degrees of freedom."""
