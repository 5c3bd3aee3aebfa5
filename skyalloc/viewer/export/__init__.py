"""Pictures, clips and tables made from the frames of an engagement."""
