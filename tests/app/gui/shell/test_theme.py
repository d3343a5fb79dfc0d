def test_the_theme_changes_at_once_icons_too(opened):
    analyst = opened

    def lightness():
        icon = analyst.window.commands["open"].icon().pixmap(32).toImage()
        ink = max((icon.pixelColor(x, 16) for x in range(32)), key=lambda colour: colour.alpha())
        return analyst.views.spectra.grab().toImage().pixelColor(8, 60).lightness(), ink.lightness()

    analyst.reveal(analyst.views.spectra.body)
    analyst.command("theme_dark")
    analyst.settle()
    paper, ink = lightness()
    analyst.command("theme_system")
    analyst.settle()
    assert paper < 60 < 200 < ink
    assert lightness()[1] < 60 < 200 < lightness()[0]
