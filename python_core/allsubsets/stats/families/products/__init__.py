"""What the families that are fitted from cross-products share: a sample's fits in, a Model out."""
