"""Methods that follow slopes or fit distributions."""
