"""Ways from a profile to a body: where the physics meets the learning."""
