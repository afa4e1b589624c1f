"""The computations behind the pages and the paper's figures: models in, plain results out."""
