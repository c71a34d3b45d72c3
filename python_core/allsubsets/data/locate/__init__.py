"""Finding the data: a Grid in, a RawTable or RawMatrix with named columns out."""
