"""Which surface is the background, against scenes whose objects are known."""

import numpy as np
import pytest

from app.engine.preparation.preparing import prepared
from app.engine.preparation.typed_overrides import TypedOverrides
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.formats.cubes.opening import open_scene
from app.model.overrides import Overrides
from tests.support.real_data import real
from tests.support.refusals import raises_with_hint
from tests.support.scenes import envi_list, planes_in, scene_of, write_envi
from tests.support.tabletops import LAMP, LAYOUTS, NM, THINGS, TRAYS, tabletop


def assert_keeps_the_things(kept, shares):
    assert kept[shares > 0.95].mean() > 0.98
    assert kept[shares < 0.05].mean() < 0.02


@pytest.mark.parametrize(
    ("layout", "thing", "tray", "values"),
    [
        ("all four edges", "leaf", "black", "reflectance"),
        ("three edges", "leaf", "white", "counts"),
        ("one corner free", "leaf", "grey", "no wavelengths"),
        ("a gap between two", "leaf", "blue", "reflectance"),
        ("a bay", "leaf", "grey", "counts"),
        ("half", "meat", "black", "counts"),
        ("all four edges", "meat", "grey", "reflectance"),
        ("cut off", "meat", "blue", "counts"),
        ("large", "soil", "white", "no wavelengths"),
    ],
)
def test_the_tray_goes_whatever_lines_the_edge(layout, thing, tray, values):
    cube, shares = tabletop(layout, thing, tray)
    scene = scene_of(
        cube * LAMP + 100 if values == "counts" else cube, wavelengths_nm=None if values == "no wavelengths" else NM
    )
    assert_keeps_the_things(TypedOverrides(remove_background=True).applied_to(scene).kept, shares)


@pytest.mark.parametrize("crop", ["0-30,12-30", "10-30,10-42", "12-20,0-42"])
def test_a_real_kernel_that_the_edge_cuts_is_kept_or_asked_about(crop):
    scene = open_scene(str(real("formats/envi/corn-kernel-hyperspectral.hdr")))
    try:
        masked = TypedOverrides(crop=crop, remove_background=True).applied_to(scene)
    except UnsettledPreparationError:
        masked = TypedOverrides(crop=crop, background="darker").applied_to(scene)
    brightness = TypedOverrides(crop=crop).applied_to(scene).read().mean(axis=2)
    assert masked.kept[brightness > 0.8 * brightness.max()].mean() > 0.9
    assert not masked.kept[brightness < 0.25 * brightness.max()].any()


def test_white_tablets_on_a_blue_belt_are_kept(monkeypatch):
    monkeypatch.setitem(THINGS, "tablet", (TRAYS["white"],) * 2)
    cube, shares = tabletop("apart", "tablet", "blue")
    assert_keeps_the_things(
        TypedOverrides(remove_background=True).applied_to(scene_of(cube, wavelengths_nm=NM)).kept, shares
    )


def test_two_even_coloured_halves_are_asked_about_and_the_answer_knows_the_tray_again():
    cube, shares = tabletop("half", "meat", "blue", mottling=0)
    with raises_with_hint(UnsettledPreparationError, match=r"--background darker.*--background brighter"):
        TypedOverrides(remove_background=True).applied_to(scene_of(cube, wavelengths_nm=NM))
    answered = TypedOverrides(background="darker").applied_to(scene_of(cube, wavelengths_nm=NM))
    assert_keeps_the_things(answered.kept, shares)

    # Here the tray is the brighter of the two.
    cube, shares = tabletop("three edges", "meat", "blue", seed=1, mottling=0)
    cube *= 1 - 0.6 * shares[..., None]
    assert_keeps_the_things(prepared(scene_of(cube, wavelengths_nm=NM), answered.overrides).kept, shares)
    assert prepared(answered, Overrides(background=answered.overrides.background)).overrides == Overrides()


def test_a_recipe_carries_the_answer(endmix, tmp_path):
    (cube, shares), extra = tabletop("half", "meat", "blue", mottling=0), envi_list("wavelength", NM)
    header = write_envi(tmp_path, cube, extra=extra)
    assert "--background darker" in endmix.refusal("info", header, "--remove-background")
    clear = write_envi(tmp_path, tabletop("apart", "meat", "blue")[0], extra=extra, name="clear")
    endmix.run("prepare", clear, tmp_path / "first", "--background", "darker")
    recipe = tmp_path / "first" / "recipe.json"
    assert "darker" not in recipe.read_text()
    endmix("run", header, "--recipe", recipe, "--out", tmp_path / "second")
    assert_keeps_the_things(np.isfinite(planes_in(tmp_path / "second", "scene")[..., 0]), shares)


def outcome(is_thing, thing, tray, wavelengths=NM, noise=0.002):
    """Return `asked`, or `right` after checking the mask, for a picture with sharp edges and even light."""
    cube = np.where(is_thing[..., None], thing, tray)
    scene = scene_of(cube + np.random.default_rng(0).normal(0, noise, cube.shape), wavelengths_nm=wavelengths)
    try:
        kept, answer = TypedOverrides(remove_background=True).applied_to(scene).kept, "right"
    except UnsettledPreparationError:
        side = "darker" if np.mean(tray) < np.mean(thing) else "brighter"
        kept, answer = TypedOverrides(background=side).applied_to(scene).kept, "asked"
    assert_keeps_the_things(kept, is_thing)
    return answer


RAMP = np.linspace(0.3, 0.6, len(NM))


@pytest.mark.parametrize(
    ("layout", "thing", "tray", "expected"),
    [
        ("holes", THINGS["leaf"][0], TRAYS["white"], "right"),
        ("holes", THINGS["meat"][0], TRAYS["black"], "asked"),
        ("holes", RAMP, TRAYS["white"], "asked"),
        ("a bay", RAMP, np.linspace(0.2, 0.3, len(NM)), "asked"),
        ("a wide corner free", TRAYS["white"], TRAYS["black"], "asked"),
    ],
)
def test_an_even_object_round_a_patch_of_tray_is_not_removed_unasked(layout, thing, tray, expected):
    assert outcome(LAYOUTS[layout], thing, tray) == expected


def test_an_object_of_several_materials_may_show_the_tray_only_within_it():
    materials = np.array([THINGS["meat"][0], THINGS["soil"][0], TRAYS["blue"], RAMP])
    down, across = np.indices(LAYOUTS["holes"].shape)
    assert outcome(LAYOUTS["holes"], materials[2 * (down > 22) + (across > 28)], TRAYS["black"]) == "asked"


@pytest.mark.parametrize("noise", [0.001, 0.0015, 0.002, 0.003])
def test_bright_things_on_a_quiet_black_tray_are_found(noise):
    assert outcome(LAYOUTS["apart"], RAMP + 0.3, TRAYS["black"], None, noise) == "right"


@pytest.mark.long
@pytest.mark.parametrize("name", ["All", "Full"])
def test_a_real_lawn_with_targets_on_it_is_not_taken_for_a_leaf(name):
    scene = open_scene(str(real(f"hysu/{name}.hdr")))
    with pytest.raises(UnsettledPreparationError):
        TypedOverrides(remove_background=True).applied_to(scene)
    assert TypedOverrides(background="darker").applied_to(scene).kept.mean() < 0.15
