import datetime
import re

import ipywidgets
import numpy as np
import pytest

from diapir import DiapirError, Sphere, widgets
from diapir.widgets.explorer import Explorer, slider


def failed(explorer):
    return "alert" in explorer.message.value


def upload(explorer, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    explorer.controls["upload"].value = (file | {"last_modified": datetime.datetime.now()},)


@pytest.mark.parametrize("name", ["bodies", "ambiguity", "features", "forced_rounds", "mystery"])
def test_both_ends_of_every_slider_draw_different_pictures(name):
    explorer = getattr(widgets, name)()
    for control in explorer.controls.values():
        if isinstance(control, ipywidgets.IntSlider | ipywidgets.FloatSlider):
            start, pictures = control.value, set()
            for value in (control.min, control.max):
                control.value = value
                assert not failed(explorer), explorer.message.value
                pictures.add(bytes(explorer.picture.value))
            assert len(pictures) == 2, control.description
            control.value = start


def test_a_body_stops_at_the_surface_says_so_and_keeps_its_radius():
    explorer = widgets.bodies()
    depth, radius = explorer.controls["depth"], explorer.controls["radius"]
    before, depth.value = explorer.message.value, 0.5
    assert "stops at 1.5 km" in explorer.message.value and radius.value == 1.5
    assert f"Peak {Sphere(1500, 1500, -300).gravity(0):.3g} mGal" in explorer.message.value
    depth.value = 3.0
    assert explorer.message.value == before


def test_a_control_that_moves_another_draws_once():
    explorer, states = widgets.mystery(), []
    explorer.controls["reveal"].value = True
    explorer.status.observe(lambda change: states.append(change.new), "value")
    explorer.controls["number"].value = 2
    assert states == ["Working…", ""]


def test_a_pinned_curve_stays_through_any_number_of_moves():
    draw, settings = widgets.bodies()._draw, {"radius": 1.0, "density": -0.3, "keep": True}
    pinned = draw("dome", 2.0, pin=True, **settings)[0].axes[0].lines[0].get_ydata()
    for depth in (3.0, 4.0):
        lines = draw("sphere", depth, pin=True, **settings)[0].axes[0].lines
        assert len(lines) == 2 and list(lines[1].get_ydata()) == list(pinned)


def test_the_previous_curve_stays_only_if_asked():
    explorer = widgets.bodies()
    settings = {"shape": "sphere", "radius": 1.0, "density": -0.3}

    def curves(**more):
        return len(explorer._draw(**settings, **more)[0].axes[0].lines)

    assert (curves(depth=2.0, keep=True), curves(depth=2.5, keep=False)) == (2, 1)


def test_the_curve_stands_still_while_the_mass_is_kept():
    explorer = widgets.ambiguity()
    explorer.controls["radius"].value = 3.5
    assert "differ by 0.000 mGal" in explorer.message.value
    explorer.controls["same_mass"].value = False
    assert "differ by 0.000 mGal" not in explorer.message.value


def test_an_exact_dense_survey_gives_exact_features():
    explorer = widgets.features()
    explorer.controls["noise"].value, explorer.controls["spacing"].value = 0, 100
    assert explorer.message.value.count("0%") == 6
    assert not any(digit in explorer.message.value.replace(f"F{digit}", "") for digit in "12345")


def test_training_follows_the_hidden_size():
    explorer = widgets.training()
    explorer.controls["hidden"].value = 5
    assert "4-5-1 network" in explorer.message.value


def test_the_forced_network_ends_on_the_true_section():
    explorer = widgets.forced_rounds()
    assert "with 0 wrongly" not in explorer.message.value
    explorer.controls["number"].value = 10
    assert "with 0 wrongly" in explorer.message.value


def test_the_mystery_is_hidden_until_revealed_and_again_for_the_next():
    explorer = widgets.mystery()
    assert "truth" not in explorer.message.value
    explorer.controls["reveal"].value = True
    for row in ("You", "The cascade", "The joint network", "The posterior", "The truth"):
        assert f">{row}</th>" in explorer.message.value
    explorer.controls["number"].value = 2
    assert "truth" not in explorer.message.value


def test_the_mystery_takes_the_homeworks_choices():
    explorer = widgets.mystery(shape="dome", noise=0.01, seed=3)
    explorer.controls["reveal"].value = True
    assert re.search(r"The truth</th>\s*<td[^>]*>dome<", explorer.message.value)
    assert explorer.message.value != widgets.mystery("dome", 0.01, 4).message.value
    with pytest.raises(DiapirError, match="fraction of the peak"):
        widgets.mystery(noise=3)


def test_an_upload_gets_its_report_and_a_bad_one_its_message():
    explorer, x = widgets.your_data(), np.linspace(0, 10, 41)
    rows = (
        f"{a};{g:.6f}"
        for a, g in zip(x, Sphere(1200, 400, -300).gravity(1e3 * (x - 4)), strict=True)
    )
    upload(explorer, "<b>line.csv", "\n".join(["x_km;g_mGal", *rows]).encode("utf-16"))
    assert "1.2" in explorer.message.value and "sphere" in explorer.message.value
    assert "&lt;b&gt;line.csv" in explorer.message.value
    assert bytes(explorer.picture.value).startswith(b"\x89PNG")
    explorer.controls["density"].value = "salt"
    assert "a number such as -300" in explorer.message.value
    explorer.controls["density"].value = ""
    upload(explorer, "short.csv", b"x_m,g_mGal\n0,1\n1,2\n")
    assert failed(explorer) and "short.csv" in explorer.message.value
    assert not explorer.picture.value


def test_a_file_arrives_whole_from_its_pieces_even_after_one_that_broke_off():
    button = widgets.your_data().controls["upload"]
    button._handle_custom_msg({"name": "cut.csv", "size": 9, "start": 0}, [b"abc"])
    for start, piece in ((0, b"x,g"), (3, b"\n1")):
        assert button.value == ()
        button._handle_custom_msg({"name": "a.csv", "size": 5, "start": start}, [piece])
    assert (button.value[0]["name"], bytes(button.value[0]["content"])) == ("a.csv", b"x,g\n1")


def test_an_unexpected_error_is_shown_and_then_cleared():
    explorer = Explorer(lambda n: (None, f"{1 / n}"), n=slider("n", 1, 0, 2, 1))
    explorer.controls["n"].value = 0
    assert "ZeroDivisionError" in explorer.message.value
    explorer.controls["n"].value = 2
    assert explorer.message.value == "0.5"
