"""What a photograph shows: its subject, its faces and their eyes, by a pretrained model."""
