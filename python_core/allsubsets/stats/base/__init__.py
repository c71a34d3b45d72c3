"""What every model stands on: a Dataset in, its terms, moments and QR factor out."""
