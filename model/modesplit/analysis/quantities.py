"""What the analysis reports: each quantity's own dimensions, meaning and units."""

from typing import NamedTuple


class Quantity(NamedTuple):
    """One with no units is text, or true or false."""

    dimensions: tuple[str, ...]
    long_name: str
    units: str | None = None

    def attributes(self) -> dict[str, str]:
        return {"long_name": self.long_name, **({"units": self.units} if self.units else {})}


# The growth in one step that counts as blowing up. It doubles an amplitude in 70 steps.
FAST_GROWTH = 0.01
REST, RESONANCE = "rest", "splitting resonance"
_LINEARISED = "predicted about rest or the flow in linearised_about"
_BY_WAVE = ("wave", "mode")

QUANTITIES = {
    "max_stable_dt": Quantity((), f"first step at which a mode grows slowly, {_LINEARISED}", "s"),
    "limiting_process": Quantity((), "what sets max_stable_dt"),
    "blow_up_dt": Quantity(
        (), f"first step at which a mode grows by {FAST_GROWTH:.0%} a step, {_LINEARISED}", "s"
    ),
    "blow_up_process": Quantity((), "what sets blow_up_dt"),
    "linearised_about": Quantity((), "rest, or the flow for which the limits are predicted"),
    "linearised_speed": Quantity((), "speed of the flow in linearised_about", "m s-1"),
    "linear_equations": Quantity((), "the predicted limits hold at any amplitude"),
    "stability_method": Quantity((), "how max_stable_dt was found"),
    "grows_at_any_dt": Quantity((), "a mode grows, however slowly, below max_stable_dt too"),
    "undamped_computational_mode": Quantity((), "the scheme does not damp its computational mode"),
    "searched_max_stable_dt": Quantity((), "first step at which a perturbed run diverged", "s"),
    "predicted_growth": Quantity((), "largest relative growth of a mode in one step", "1"),
    "predicted_growth_rate": Quantity((), "largest exponential rate of a mode", "s-1"),
    "computational_amplification": Quantity((), "largest |A| of a computational mode", "1"),
    "scan_dt": Quantity(("scan",), "step at which the growth was evaluated", "s"),
    "scan_growth": Quantity(("scan",), "largest relative growth of a mode in that step", "1"),
    "resonance_start": Quantity(("band",), "step at which a band of resonance starts", "s"),
    "resonance_end": Quantity(("band",), "step at which a band of resonance ends", "s"),
    "resonance_growth": Quantity(("band",), "largest relative growth in a step of the band", "1"),
    "wavenumber": Quantity(("mode",), "wavenumber along x", "m-1"),
    "cell_wavenumber": Quantity(("mode",), "wavenumber times the width of a cell", "1"),
    "wave_frequency": Quantity(_BY_WAVE, "angular frequency of the physical mode", "s-1"),
    "exact_frequency": Quantity(_BY_WAVE, "exact angular frequency", "s-1"),
    "phase_speed": Quantity(_BY_WAVE, "phase speed of the physical mode", "m s-1"),
    "exact_phase_speed": Quantity(_BY_WAVE, "exact phase speed", "m s-1"),
    "group_velocity": Quantity(_BY_WAVE, "group velocity of the physical mode", "m s-1"),
    "exact_group_velocity": Quantity(_BY_WAVE, "exact group velocity", "m s-1"),
    "amplification": Quantity(_BY_WAVE, "|A| of the physical mode in one step", "1"),
    "exact_amplification": Quantity(_BY_WAVE, "exact |A| in one step", "1"),
    "second_amplification": Quantity(_BY_WAVE, "|A| of the wave's computational mode", "1"),
}
DIMENSIONS = ("wave", "mode", "scan", "band")
