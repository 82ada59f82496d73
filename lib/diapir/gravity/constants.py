"""Physical constants and the factors between the library's units and the printed ones."""

G = 6.6743e-11  # m³ kg⁻¹ s⁻²
MGAL = 1e5  # mGal in one m/s²
KM = 1e3  # m in one km
G_CM3 = 1e3  # kg/m³ in one g/cm³
