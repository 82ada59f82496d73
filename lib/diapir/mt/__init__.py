"""Magnetotellurics: a 2-D solver, lines of stations, and networks that find two conductors.

Lengths are in m, resistivity in Ω·m and frequency in Hz.
"""

from lazy_loader import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    ["models", "plots"],
    {
        "blocks": ["Block"],
        "fitting": ["UNIFORM", "Emulator", "polish", "polish_all", "resolution"],
        "forward": ["response"],
        "line": ["Line"],
        "line_fit": ["fit_line", "network_inputs"],
        "networks": [
            "NOISE_BASES",
            "compressed_network",
            "flatten",
            "network_on_noise",
            "paper_network",
            "paper_noise",
        ],
        "soundings": ["read_line"],
        "training_set": ["load_training_set"],
    },
)
