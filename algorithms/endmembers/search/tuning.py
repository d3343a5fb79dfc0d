"""The numbers that decide what the search finds. Guards against degenerate data stay beside their code."""


class Tuning:
    """Each number has its unit and its reason. Amounts of ground are shares, so a scene's size changes nothing."""

    # Screening
    companions = 0.0015
    """Share of the pixels that must lie out in an odd spectrum's direction. Fewer are faults, or left to patches."""
    lonely = 10.0
    """Deviations. A spectrum is odd beyond this, or beyond the spread of the whole scene."""
    noisy_band = 5.0
    """Times the median band's noise. Such a band goes if its noise also rivals its signal, or is 4 times more."""
    line_jump = 0.25
    """Share of its mean by which a faulty line's spectrum jumps between bands. Real surfaces bend less."""
    line_fault = 10.0
    """Usual steps between lines, by which a faulty line is off in some band. A shore is as steep, but is wider."""

    # The cloud of pixels
    components = 16
    """Principal components that are kept. What is rare and lies outside them is left to patches."""
    tolerated_noise = 0.03
    """Share of a typical band's spread. Less noise than this does not lower a band's weight."""
    least_contrast = 0.035
    """Radians, added to the scene's contrast, so that the faint variation of a bland scene is not magnified."""
    dimmest = 0.25
    """Share of the usual brightness. Below it a pixel's shape is more and more noise, and counts for less."""
    tone = 0.2
    """Radians that a factor of e in brightness counts as, when pixels are gathered into cells."""
    evening = (0.09, 0.14, 0.25), (1.0, 0.35, 0.1)
    """Deviations of the light, and the share of each that is left. Flat ground has under 0.09, and needs no evening."""
    beyond_light = 5.0
    """Deviations of the light. Further out lies another material of the same shape, as a panel on grey ground is."""
    steep = 0.18
    """Deviation of the light beyond which a result is doubted, since evening then leaves a material twice at times."""
    cells = 800
    """Cells that stand for the pixels. More change no answer, and cost in proportion."""

    # Pruning and the finish
    margin = 0.19
    """Fraction by which a pixel may fall short of pure, in pruning. A narrower one lets a few pixels set the count."""
    finishing_margin, narrowest, widest = 2.25, 0.06, 0.15
    """The same in the finish, over the count squared, and its limits. More materials leave less variation in each."""
    rounds = 8
    """Times that endmembers move to the mean of their pure pixels. With many more they creep toward common ground."""
    effort = 600
    """The most rounds, times the count squared. High counts cost the most, and are mostly only passed through."""
    least_use = 0.02
    """Share of the contrast that a material must explain. Halves of one explain 1–2%, and few real ones so little."""
    dark = 0.3
    """Share of the scene's RMS brightness, under which a material has a darker variant. Water has about 0.2."""

    # Exact mixtures
    cliff = 4.0
    """Times by which variance, or squared skew, must fall from the last direction of mixing to the next."""
    full_skew = 2.0
    """Squared skew of a direction in which materials mix well. One with 15 times more is a rare material's."""
    bell_skew, bell_kurtosis = 0.3, 2.6
    """The most squared skew and least kurtosis of variation. A Gaussian has 0 and 3, an even mixture 0 and 1.8."""
    uneven_light, near_black = 0.075, 0.5
    """In light that varies more, a flat that comes within that share of black has taken the light for a material."""
    least_reach = 0.45
    """Fraction that some pixel must hold of each corner. A corner beyond that is an artefact of variation."""
    rare = 0.025
    """Share of the pixels. A rarer material has too few on its faces to place them, and stays at its purest."""
    widest_face = 0.12
    """Fraction over which noise may blur a face. Faces are fitted one by one, which holds only while they are thin."""

    # Surfaces
    light = 0.08
    """Share by which light is taken to vary within any surface, so that a slope neither makes a peak nor hides one."""
    quiet_steps = 0.7
    """Share of the steps between neighbours that lie within a surface. The rest cross an edge."""
    finest = 30.0
    """Kernel widths in the scene's spread, at most. A finer kernel would see lumps that a little noise moves."""
    dimensions = 6
    """In which density is measured. More need more pixels than a scene has."""
    heart = 0.15
    """Fraction by which a peak may fall short of a material, and still be its pure ground."""
    valley = 1.3
    """Times the density of its pass, above which ground counts toward a peak. Lumps in a gradient stay below."""
    least_surface = 0.009
    """Share of the scene above that level. It lies between what most real surfaces have, and chance lumps."""
    resample_size = 5000
    """Pixels that a resample of the density is worth. Neighbours are alike, so no scene is worth more."""

    # Patches
    faintest = 0.01
    """Radians from every mixture of the known materials. Anything nearer is one of those mixtures."""
    same_material = 0.05
    """Radians from one known material. Anything nearer is that material's purest ground."""
    most_odd = 0.13
    """Share of the scene that may have half a patch's misfit, or more. Where water's variation does, it is a fifth."""
    most_trace = 0.085
    """RMS fraction of a patch that the rest of the scene may show. Most targets show less, and variation more."""
    ordinary_blocks, suspects = 5000, 600
    """Blocks of 2 × 2 pixels that the survey keeps: drawn evenly, and worst explained."""
    most_patches = 20
    """Materials. A scene with more is better taught than searched."""
