"""Find which damage a picture has, and undo it."""

from vecart.base.arrays import Pixels
from vecart.base.effort import Effort
from vecart.methods.tracing.restoration.banding import measure_banding, remove_bands
from vecart.methods.tracing.restoration.colored_fringes import remove_colored_fringes
from vecart.methods.tracing.restoration.dithering import measure_dither, remove_dither
from vecart.methods.tracing.restoration.linear_light import is_mixed_in_linear_light
from vecart.methods.tracing.restoration.restored import LINEAR_LIGHT, Restored
from vecart.methods.tracing.restoration.sharpening import measure_sharpening, remove_halos
from vecart.methods.tracing.restoration.uneven_light import even_out_light, measure_light
from vecart.raster.pixel_grid import undo_enlargement


def restore_art(original: Pixels, effort: Effort = Effort.FINAL) -> Restored:
    """From planes as `planes_of` makes them. An undamaged picture comes back as the same array.

    Damage is undone in the reverse of the order in which it is done.
    """
    state = Restored(original).after("repeated pixels", undo_enlargement(original))
    if deviation := measure_dither(state.image):
        return state.after("dithering", *remove_dither(state.image, deviation, effort))
    if bands := measure_banding(state.image):
        return state.after("banding", *remove_bands(state.image, bands))
    # A GIF may have clear parts. These damages are modeled for solid colors only.
    if len(original) % 2:
        if mask := measure_sharpening(state.image):
            state = state.after("halos", *remove_halos(state.image, mask))
        if (light := measure_light(state.image)) is not None:
            state = state.after("uneven light", even_out_light(state.image, light))
        elif not mask and is_mixed_in_linear_light(state.image):
            state = state._replace(undone=(*state.undone, LINEAR_LIGHT))
    # Only a screenshot has such text, and the remains of a halo could pass for it.
    return (
        state
        if state.noise
        else state.after("colored fringes", remove_colored_fringes(state.image))
    )
